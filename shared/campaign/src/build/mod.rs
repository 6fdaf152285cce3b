//! From a definition to a campaign: every point is made once, so that none can turn out wrong later.

mod files;
mod review;
mod stored;
mod supplier;

use std::sync::{Arc, OnceLock};

use cellfarm_radio::{Bits, Distortion};
pub(crate) use files::{Array, Files};
pub(crate) use review::Review;
pub(crate) use stored::Stored;
use supplier::Supplier;

use crate::campaign::{Campaign, Contents, Parts, settings_key};
use crate::definition::{Breach, Definition, Place, Refusal};
use crate::error::Note;
use crate::features::Features;
use crate::keys::{GAINS, POSITIONS};
use crate::layers::Layers;
use crate::limits::{MAX_CHUNK_GAINS, MAX_GAINS};
use crate::point::Point;

/// What becomes of a definition's `drops` where its gains are stacks of networks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Drops {
    /// More drops than networks are an error.
    AsGiven,
    /// There is a drop for each network of the smallest stack.
    OnePerNetwork,
    /// Drops beyond the smallest stack are left out.
    AtMostOnePerNetwork,
}

/// Builds a campaign, and takes gains and positions from `supplier` as the points first need them.
///
/// With a `review`, the campaign also gets what its author should hear. A stored definition needs none.
pub(crate) fn build(
    definition: &Definition,
    drops: Drops,
    mut review: Option<Review>,
    mut supplier: impl Supplier,
) -> Result<Campaign, Breach> {
    definition.check()?;
    let (axes, point_count) = (definition.axes(), definition.point_count());
    let mut gathered = Gathered::new(definition);
    let (mut needs, mut formulas, recorded) = (Vec::new(), Formulas::default(), Arc::default());
    for index in 0..point_count {
        let layers = Layers::new(definition, &axes, index);
        let mut notes = Vec::new();
        let first_network = gathered.fetch(&layers, &mut supplier, &mut notes)?;
        let point = gathered.contents.point(definition, &layers, index, &recorded);
        let point = point.and_then(|point| layers.check(&point.scenario).map(|()| point));
        let point = point.map_err(|refusal| locate(definition, &layers, refusal))?;
        formulas.check(&point, &layers)?;
        for need in definition.schemes.iter().flat_map(|scheme| point.needs(*scheme)) {
            if !needs.contains(&need) {
                needs.push(need);
            }
        }
        if let Some(review) = &mut review {
            review.visit(&point, notes, first_network);
        }
    }
    let Gathered { mut definition, contents, .. } = gathered;
    definition.drops = count_drops(&definition, drops)?;
    definition.features = Features::of(needs.iter().copied(), &definition.features);
    Ok(Campaign(Arc::new(Parts {
        features: Arc::new(definition.features.clone()),
        notes: review.map(Review::finish).unwrap_or_default(),
        definition,
        contents: Arc::new(contents),
        chunks: supplier.into_chunks(),
        needs,
        axes,
        point_count,
        derived_keys: OnceLock::new(),
    })))
}

/// The gains and positions of the points so far, and a definition that lists them.
struct Gathered {
    definition: Definition,
    contents: Contents,
    gains_in_matrices: usize,
    gains_in_stacks: usize,
}

impl Gathered {
    fn new(definition: &Definition) -> Self {
        let (gains, stacks, positions) = Default::default();
        let definition = Definition { gains, stacks, positions, ..definition.clone() };
        Self { definition, contents: Contents::default(), gains_in_matrices: 0, gains_in_stacks: 0 }
    }

    /// Gets what a point needs and no earlier one did. If that includes gains, it returns their first network.
    fn fetch(
        &mut self,
        layers: &Layers,
        supplier: &mut impl Supplier,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Arc<cellfarm_radio::Gains>>, Breach> {
        let breach = |key: &str, message| Breach { place: layers.place(key), message };
        let too_many = |limit| format!("the points need more than {limit} gains in all; split the campaign");
        let positions = layers.file_settings(POSITIONS).map(|settings| (settings_key(&settings), settings));
        if let Some((key, settings)) = positions.filter(|(key, _)| !self.contents.placed.contains_key(key)) {
            let (placed, packed) = supplier.positions(&settings, notes).map_err(|(key, why)| breach(key, why))?;
            for (id, matrix) in packed {
                let size = matrix.values().len();
                self.gains_in_matrices += self.contents.matrices.insert(id, matrix).map_or(size, |_| 0);
            }
            if self.gains_in_matrices > MAX_GAINS {
                let problem = format!("the points need more than {} positions; split the campaign", MAX_GAINS / 4);
                return Err(breach(&settings[0].0, problem));
            }
            self.definition.positions.push((settings, placed.ids));
            self.contents.placed.insert(key, placed);
        }
        let gains = layers.file_settings(GAINS).map(|settings| (settings_key(&settings), settings));
        let Some((key, settings)) = gains.filter(|(key, _)| !self.contents.networks.contains_key(key)) else {
            return Ok(None);
        };
        if layers.get("gains_axes").is_some() && layers.get("gains_rows").is_some() {
            return Err(breach("gains_rows", "`gains_axes` says what a row is; leave out `gains_rows`".into()));
        }
        let (networks, first) = supplier.networks(&settings, notes).map_err(|why| breach("gains", why))?;
        self.gains_in_matrices += networks.gains.values().len();
        match &networks.stack {
            Some(stack) => {
                self.gains_in_stacks += stack.size();
                self.contents.chunk_ids.extend(&stack.chunks);
                self.definition.stacks.push((settings, (**stack).clone()));
            }
            None => {
                self.contents.matrices.insert(networks.id, networks.gains.clone());
                self.definition.gains.push((settings, networks.id));
            }
        }
        self.contents.networks.insert(key, networks);
        match (self.gains_in_matrices > MAX_GAINS, self.gains_in_stacks > MAX_CHUNK_GAINS) {
            (true, _) => Err(breach("gains", too_many(MAX_GAINS))),
            (_, true) => Err(breach("gains", too_many(MAX_CHUNK_GAINS))),
            _ => Ok(first),
        }
    }
}

/// Keeps a sweep from comparing the two formulas for the distortion by accident.
#[derive(Default)]
struct Formulas {
    /// The first quantized point that uses the published formula, and the first for which it is not defined.
    published: Option<String>,
    undefined: Option<String>,
}

impl Formulas {
    fn check(&mut self, point: &Point, layers: &Layers) -> Result<(), Breach> {
        let kind = match &point.scenario {
            scenario if scenario.bits == Bits::Unquantized => return Ok(()),
            scenario if !scenario.has_published_distortion() => &mut self.undefined,
            scenario if scenario.distortion == Distortion::Published => &mut self.published,
            _ => return Ok(()),
        };
        kind.get_or_insert_with(|| layers.label());
        let (Some(published), Some(undefined)) = (&self.published, &self.undefined) else { return Ok(()) };
        let message = format!(
            "the point with {published} uses the published formula for the distortion, which is not defined for the \
             point with {undefined}; set distortion = \"exact-variance\" under [scenario], so that all use one formula"
        );
        Err(Breach { place: ["distortion", "receiver", "fading"].iter().find_map(|key| layers.place(key)), message })
    }
}

fn count_drops(definition: &Definition, drops: Drops) -> Result<u64, Breach> {
    let smallest = definition.stacks.iter().min_by_key(|(_, stack)| stack.networks);
    match smallest.map(|(settings, stack)| (&settings[0].1, stack.networks as u64)) {
        Some((_, networks)) if drops == Drops::OnePerNetwork => Ok(networks),
        Some((_, networks)) if drops == Drops::AtMostOnePerNetwork => Ok(networks.min(definition.drops)),
        Some((file, networks)) if definition.drops > networks => {
            let problem = format!(
                "is {}, but {file} holds {networks} networks, and each drop is one of them; \
                 use at most that many, or leave it out",
                definition.drops
            );
            Err(Refusal::new("drops", problem).at(Some(Place::Top("drops".into()))))
        }
        _ => Ok(definition.drops),
    }
}

/// Finds the line of a refused key, and names the point unless that line does.
fn locate(definition: &Definition, layers: &Layers, refusal: Refusal) -> Breach {
    let place = layers.place(&refusal.key).unwrap_or_else(|| Place::Top(refusal.key.clone()));
    let label = layers.label();
    let is_plain = label.is_empty() || definition.sweep.len() == 1 && matches!(place, Place::Swept(..));
    let mut breach = refusal.at(Some(place));
    if !is_plain {
        breach.message += &format!(" (at {label})");
    }
    breach
}
