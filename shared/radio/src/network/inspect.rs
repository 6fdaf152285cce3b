//! What a drop is, and what goes with an allocation of it.

use super::{Network, Solver};
use crate::outcome::Allocation;
use crate::receiver::deployment::Deployment;
use crate::receiver::{Detail, Receivers, Site};
use crate::scenario::MAX_BITS;

impl Network<'_> {
    /// Linear gains, a row for each access point.
    pub fn gains(&self) -> Vec<Vec<f64>> {
        let gains = &self.solver.channel.gains;
        (0..gains.columns()).map(|ap| (0..gains.rows()).map(|user| gains[user][ap]).collect()).collect()
    }

    /// Each access point's x and y, if the scenario [has a geometry](crate::Scenario::has_geometry).
    pub fn ap_positions_m(&self) -> Option<Vec<[f64; 2]>> {
        self.scenario.has_geometry().then(|| self.solver.channel.layout.aps.points())
    }

    /// Each user's x and y, if the scenario has a geometry.
    pub fn user_positions_m(&self) -> Option<Vec<[f64; 2]>> {
        self.scenario.has_geometry().then(|| self.solver.channel.layout.users.points())
    }

    /// Each user's pilot. Greedy pilots depend on the resolution: these are for the coarsest that `bits` allows.
    pub fn pilots(&mut self) -> Vec<usize> {
        self.with_coarsest(|_, setup| setup.pilots.clone())
    }

    /// Who serves whom before any design, at the coarsest resolution that `bits` allows.
    pub fn deployment(&mut self) -> Deployment {
        self.with_coarsest(|_, setup| setup.deployment.clone())
    }

    /// Who serves whom under an allocation of this drop.
    pub fn deployment_of(&self, allocation: &Allocation) -> Deployment {
        allocation.deployment.clone()
    }

    /// Each user's floor, at the coarsest resolution that `bits` allows.
    pub fn floors_bps_hz(&mut self) -> Vec<f64> {
        self.with_coarsest(|network, _| network.solver.promise.floors_bps_hz.clone())
    }

    /// The unit filters that go with an allocation of this drop, a row for each user. An unserved user's is zero.
    ///
    /// A central receiver combines anew in each block of fading and has no such filters, so its rows are empty.
    pub fn filters(&mut self, allocation: &Allocation) -> Vec<Vec<f64>> {
        if self.scenario.receiver.is_central() {
            return vec![Vec::new(); self.scenario.users];
        }
        self.replay(allocation, |receivers, site, _| receivers.filters(site))
    }

    /// Each user's SE under an allocation of this drop, as measured on `samples` simulated symbols, or on
    /// [`MIN_LINK_SAMPLES`](crate::MIN_LINK_SAMPLES) if that is more. All allocations on the same links see the same
    /// fading, noise and symbols.
    ///
    /// No simulation measures the bound of a central receiver, so there every SE is NaN.
    pub fn link_se_bps_hz(&mut self, allocation: &Allocation, samples: u64) -> Vec<f64> {
        if self.scenario.receiver.is_central() {
            return vec![f64::NAN; self.scenario.users];
        }
        let sinrs = self.replay(allocation, |receivers, site, watts| receivers.simulate(site, watts, samples));
        sinrs.into_iter().map(|sinr| self.solver.terms.accounting.se_bps_hz(libm::log1p(sinr))).collect()
    }

    /// Brings the receiver to an allocation's network and filters. `read` also gets its powers in the receiver's order.
    fn replay<T>(&mut self, allocation: &Allocation, read: impl FnOnce(&mut Receivers, &Site, &[f64]) -> T) -> T {
        self.with_setup(allocation.used_bits.map(|bits| bits.clamp(1, MAX_BITS)), |network, setup| {
            let Solver { channel, receivers, .. } = &mut *network.solver;
            if allocation.deployment != setup.deployment && allocation.deployment.has_shape_of(network.scenario) {
                (setup.deployment, setup.is_disturbed) = (allocation.deployment.clone(), true);
                receivers.prepare(&setup.site(network.scenario, channel, network.drop), network.scenario.receiver);
            }
            let (receiver, sent_w) =
                (receivers.active(), |user: usize| allocation.powers_w.get(user).map_or(0.0, |watts| *watts));
            let watts: Vec<f64> = receiver.users().iter().map(|user| sent_w(*user)).collect();
            receiver.set_unserved_powers(&sent_w);
            receiver.adapt(&watts, Detail::Values);
            if allocation.scheme.traits().equal_filters {
                receiver.evaluate_equal_filters(&watts);
            } else {
                receiver.evaluate(&watts);
            }
            read(receivers, &setup.site(network.scenario, channel, network.drop), &watts)
        })
    }
}
