//! Choosing between the paper's fast path and the general receiver.

use super::deployment::Link;
use super::general::General;
use super::symbols::{self, MIN_LINK_SAMPLES};
use super::uplink::Uplink;
use super::{Receiver, Site};
use crate::channel::random::Purpose;
use crate::math::matrix::Vector;
use crate::math::simd::Cpu;
use crate::scenario::{Combining, Fading};

/// Both receivers with their buffers, of which one is set up for the drop in hand.
pub struct Receivers {
    uplink: Uplink,
    pub general: General,
    is_general: bool,
}

impl Receivers {
    pub fn new(cpu: Cpu) -> Self {
        Self { uplink: Uplink::new(cpu), general: General::new(cpu), is_general: false }
    }

    pub fn prepare(&mut self, site: &Site, combining: Combining) -> &mut dyn Receiver {
        let is_plain = combining == Combining::Mr && site.scenario.fading == Fading::Uncorrelated;
        let uniform = site.deployment.uniform_link().filter(|_| is_plain);
        self.is_general = uniform.is_none();
        match uniform.map(Link::bits) {
            Some(bits) => {
                self.uplink.prepare(site.scenario, &site.channel.gains, site.pilots, (bits > 0).then_some(bits))
            }
            None => self.general.prepare(site, combining),
        }
        self.active()
    }

    /// The general receiver, also where the paper's would do.
    pub fn as_general(&mut self, site: &Site) -> &mut General {
        if !std::mem::replace(&mut self.is_general, true) {
            self.general.prepare(site, site.scenario.receiver);
        }
        &mut self.general
    }

    pub fn active(&mut self) -> &mut dyn Receiver {
        if self.is_general { &mut self.general } else { &mut self.uplink }
    }

    /// The unit filters of the latest evaluation, with a row for each user of the scenario.
    pub fn filters(&mut self, site: &Site) -> Vec<Vec<f64>> {
        let mut filters = vec![vec![0.0; site.scenario.aps]; site.scenario.users];
        let mut qualities = Vector::default();
        for (k, user) in self.active().users().to_vec().into_iter().enumerate() {
            let filter = &mut filters[user];
            if self.is_general {
                let (aps, weights) = self.general.filter(user);
                aps.iter().zip(weights).for_each(|(ap, weight)| filter[*ap] = *weight);
            } else {
                self.uplink.write_filters();
                self.uplink.qualities(k, &mut qualities);
                for (weight, (scaled, quality)) in
                    filter.iter_mut().zip(self.uplink.filter(k).iter().zip(qualities.iter()))
                {
                    *weight = if *quality > 0.0 { scaled / quality } else { 0.0 };
                }
            }
            let norm = filter.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
            filter.iter_mut().for_each(|weight| *weight /= norm);
        }
        filters
    }

    /// The SINR of every user of the scenario, measured on symbols. The latest evaluation must be at `watts`.
    pub fn simulate(&mut self, site: &Site, watts: &[f64], samples: u64) -> Vec<f64> {
        let (samples, stream) = (samples.max(MIN_LINK_SAMPLES), site.drop.stream(Purpose::Symbols));
        if self.is_general {
            return symbols::general::sinrs(&self.general, site.deployment, samples, stream);
        }
        self.uplink.write_filters();
        let simulation = symbols::uplink::Simulation {
            watts,
            pilot_energy: site.scenario.pilot_length as f64 * site.scenario.pilot_power_w,
            quantizer: site.deployment.uniform_link().and_then(Link::quantizer),
            samples,
            stop: &self.general.stop,
        };
        let mut sinrs = vec![0.0; site.scenario.users];
        self.uplink
            .users
            .iter()
            .zip(simulation.sinrs(&self.uplink, stream))
            .for_each(|(user, sinr)| sinrs[*user] = sinr);
        sinrs
    }
}
