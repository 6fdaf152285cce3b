//! Setting the solver up for one resolution of a drop: its pilots, clusters, floors and receiver.

use super::{Network, Solver};
use crate::channel::Channel;
use crate::channel::random::DropId;
use crate::control::problem::Problem;
use crate::pilots;
use crate::receiver::deployment::{Deployment, Link};
use crate::receiver::{Site, clusters};
use crate::scenario::{Combining, Floors, Scenario};

pub struct Setup {
    /// `None` is unquantized.
    pub bits: Option<u8>,
    pub pilots: Vec<usize>,
    pub deployment: Deployment,
    /// Whether the backhaul carries it.
    pub fits: bool,
    /// Whether the receiver has since been given another network.
    pub is_disturbed: bool,
}

impl Setup {
    pub fn site<'a>(&'a self, scenario: &'a Scenario, channel: &'a Channel, drop: DropId) -> Site<'a> {
        Site { scenario, channel, drop, pilots: &self.pilots, deployment: &self.deployment }
    }
}

impl<'a> Network<'a> {
    /// The resolutions to try, coarsest first. With the caller's own links, only those can tell what fits.
    pub(super) fn resolutions(&self) -> impl Iterator<Item = Option<u8>> + use<'a> {
        let (scenario, has_bits) = (self.scenario, self.replacement.link_bits.is_some());
        let has_links = has_bits || self.replacement.serves.is_some();
        let asked = scenario.asked_bits().take(if has_bits { 1 } else { usize::MAX });
        asked.take(if has_links { usize::MAX } else { scenario.carried_bits().count() })
    }

    /// Runs `work` with the solver set up for the coarsest resolution that `bits` allows.
    pub(super) fn with_coarsest<T>(&mut self, work: impl FnOnce(&mut Self, &mut Setup) -> T) -> T {
        self.with_setup(self.scenario.asked_bits().next().flatten(), work)
    }

    /// Runs `work` with the solver set up for this resolution.
    pub(super) fn with_setup<T>(&mut self, bits: Option<u8>, work: impl FnOnce(&mut Self, &mut Setup) -> T) -> T {
        let kept = self.setup.take().filter(|setup| setup.bits == bits && !setup.is_disturbed);
        let mut setup = kept.unwrap_or_else(|| self.set_up(bits));
        let result = work(self, &mut setup);
        self.setup = Some(setup);
        result
    }

    fn set_up(&mut self, bits: Option<u8>) -> Setup {
        let (scenario, drop, Solver { channel, receivers, promise, terms, work }) =
            (self.scenario, self.drop, &mut *self.solver);
        let pilots = pilots::assign(scenario, channel, drop, bits, receivers);
        let deployment = clusters::deploy(scenario, &channel.gains, &pilots, bits);
        let mut setup = Setup { bits, pilots, deployment, fits: true, is_disturbed: false };

        // The floors are those of the drawn network, under the paper's baseline whatever the receiver.
        let mut is_ready = false;
        match &scenario.min_se {
            Floors::Fixed(floors) => promise.set_fixed(scenario, floors),
            Floors::EqualPower => {
                let receiver = receivers.prepare(&setup.site(scenario, channel, drop), Combining::Mr);
                receiver.set_unserved_powers(&|user| scenario.max_power_w.of(user));
                terms.set_limits(scenario, receiver.users(), 0.0);
                let equal = Problem { receiver, terms, work }.with_equal_filters(terms.limits_w.clone());
                promise.set_reached(scenario.users, receiver.users(), &equal.se_bps_hz, &work.sinrs);
                is_ready = scenario.receiver == Combining::Mr;
            }
        }

        if let Some(pilots) = &self.replacement.pilots {
            (setup.deployment, is_ready) = (clusters::deploy(scenario, &channel.gains, pilots, bits), false);
            setup.pilots.clone_from(pilots);
        }
        let (serves, link_bits) = (self.replacement.serves.as_ref(), self.replacement.link_bits.as_ref());
        if serves.is_some() || link_bits.is_some() {
            let link = |at: usize| match serves.is_none_or(|serves| serves[at]) {
                true => Link::with_bits(link_bits.map_or(bits, |link_bits| Some(link_bits[at]))),
                false => Link::UNUSED,
            };
            (setup.deployment, is_ready) =
                (Deployment::new(scenario, (0..scenario.aps * scenario.users).map(link).collect()), false);
        }

        let usage = setup.deployment.usage(scenario);
        setup.fits = usage.fits;
        let receiver = if is_ready {
            receivers.active()
        } else {
            receivers.prepare(&setup.site(scenario, channel, drop), scenario.receiver)
        };
        terms.set_limits(scenario, receiver.users(), usage.fixed_power.total_w());
        terms.set_floors(promise, receiver.users());
        setup
    }
}
