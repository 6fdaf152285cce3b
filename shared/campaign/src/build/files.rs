//! The gains and positions that a campaign names: files, or arrays in memory that stand in for them.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use cellfarm_radio::{Gains, Positions};

use super::supplier::{Placing, Supplier, placed, stacked};
use crate::campaign::{Campaign, Chunks, settings_key};
use crate::definition::locate;
use crate::error::{CampaignError, Note};
use crate::gains::{Coordinates, GainsId, Measured, from_array, open, open_positions};
use crate::inputs::{Stack, missing, pack, project};
use crate::layers::Networks;
use crate::limits::MAX_POSITIONS;
use crate::suggest::unreadable;
use crate::value::{Settings, Value, value_of};
use crate::words;

/// Numbers in memory, with the last axis varying fastest.
#[derive(Clone)]
pub(crate) struct Array {
    pub shape: Vec<usize>,
    pub values: Arc<Vec<f64>>,
}

/// How to make one chunk of a stack. The chunks are not kept, as a sweep over offsets would hold the stack many times.
struct Cut {
    measured: Arc<Measured>,
    networks: Range<usize>,
    offset_db: f64,
}

impl Cut {
    fn make(&self) -> Result<Gains, String> {
        let rows = self.networks.len() * self.measured.aps();
        let values = self.measured.linear(self.networks.clone(), self.offset_db);
        Gains::new(rows, self.measured.users(), values).map_err(|error| error.to_string())
    }
}

#[derive(Default)]
pub(crate) struct Files {
    folder: PathBuf,
    arrays: HashMap<String, Array>,
    /// A campaign whose contents are used in place of the files, where the same keys read them.
    known: Option<Campaign>,
    /// Each file of gains with the name that messages give it, by all its keys but the offset.
    opened: HashMap<String, (String, Arc<Measured>)>,
    cuts: HashMap<GainsId, Cut>,
}

impl Files {
    pub fn new(folder: PathBuf, arrays: HashMap<String, Array>) -> Self {
        Self { folder, arrays, ..Self::default() }
    }

    pub fn beside(known: &Campaign) -> Self {
        Self { folder: known.definition().folder(), known: Some(known.clone()), ..Self::default() }
    }

    fn path(&self, name: &str, holds: &str) -> Result<PathBuf, String> {
        if name.contains(char::is_control) {
            return Err("a backslash in this path starts an escape; write it with /, or in 'single quotes'".into());
        }
        let path = locate(&self.folder, name);
        // Opening a pipe would wait for ever, and a device has no end.
        if !path.metadata().map_err(|error| unreadable(&path, &error))?.is_file() {
            return Err(format!(
                "{}: this is not an ordinary file; name the file that holds the {holds}",
                path.display()
            ));
        }
        Ok(path)
    }

    fn open_gains(&mut self, settings: &Settings) -> Result<(String, Arc<Measured>), String> {
        let mut settings: Settings = settings.iter().filter(|(key, _)| key != "gains_offset_db").cloned().collect();
        let key = settings_key(&settings);
        if let Some(opened) = self.opened.get(&key) {
            return Ok(opened.clone());
        }
        let name = value_of(&settings, "gains").and_then(Value::as_text).unwrap_or_default().to_owned();
        let (shown, measured) = match self.arrays.get(&name) {
            Some(Array { shape, values }) => {
                if shape.len() == 3 && value_of(&settings, "gains_axes").is_none() {
                    settings
                        .push(("gains_axes".into(), words::from_list(&["drops", "aps", "users"].map(String::from))));
                }
                (name, from_array(shape, values.clone(), &settings))
            }
            None => {
                let path = self.path(&name, "gains")?;
                (path.display().to_string(), open(&path, &settings))
            }
        };
        let measured = Arc::new(measured.map_err(|problem| format!("{shown}: {problem}"))?);
        self.opened.insert(key, (shown.clone(), measured.clone()));
        Ok((shown, measured))
    }

    /// The positions that `key` names, if it is set.
    fn open_positions(
        &self,
        key: &str,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Coordinates>, String> {
        let text = |key: &str| value_of(settings, key).and_then(Value::as_text);
        let Some(name) = text(key) else { return Ok(None) };
        if let Some(array) = self.arrays.get(name) {
            return coordinates_of(array).map(Some).map_err(|problem| format!("`{key}` {problem}"));
        }
        let path = self.path(name, "positions")?;
        let shown = path.display().to_string();
        let read = open_positions(&path, key, text(&format!("{key}_variable")));
        let mut coordinates = read.map_err(|problem| format!("{shown}: {problem}"))?;
        notes.extend(about(&shown, std::mem::take(&mut coordinates.notes)));
        Ok(Some(coordinates))
    }
}

fn about(file: &str, notes: Vec<Note>) -> impl Iterator<Item = Note> {
    notes.into_iter().map(move |note| Note { text: format!("{file}: {}", note.text), ..note })
}

fn coordinates_of(Array { shape, values }: &Array) -> Result<Coordinates, String> {
    let [1..=MAX_POSITIONS, 2] = shape[..] else {
        return Err(format!("has the shape {shape:?}; give 1 to {MAX_POSITIONS} rows of x and y in metres"));
    };
    Ok(Coordinates { points: values.as_chunks().0.to_vec(), is_geographic: false, notes: Vec::new() })
}

impl Supplier for Files {
    fn networks(
        &mut self,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<(Networks, Option<Arc<Gains>>), String> {
        if let Some(known) =
            self.known.as_ref().and_then(|known| known.0.contents.networks.get(&settings_key(settings)))
        {
            return Ok((known.clone(), None));
        }
        let (shown, measured) = self.open_gains(settings)?;
        let offset_db = value_of(settings, "gains_offset_db").and_then(Value::as_number).unwrap_or(0.0);
        let blame = |problem: String| format!("{shown}: {problem}");
        notes.extend(about(&shown, measured.review(offset_db).map_err(blame)?));
        let cut = |networks| Cut { measured: measured.clone(), networks, offset_db };
        let first = Arc::new(cut(0..1).make().map_err(blame)?);
        let Some(networks) = measured.networks() else {
            return Ok((Networks { id: GainsId::of(&first), gains: first.clone(), stack: None }, Some(first)));
        };
        let mut stack = Stack { aps: measured.aps(), users: measured.users(), networks, chunks: Vec::new() };
        for cut in stack.cuts().map(cut) {
            let id = GainsId::of(&cut.make().map_err(blame)?);
            stack.chunks.push(id);
            self.cuts.insert(id, cut);
        }
        Ok((stacked(stack).map_err(blame)?, Some(first)))
    }

    fn positions(&mut self, settings: &Settings, notes: &mut Vec<Note>) -> Placing {
        if let Some(Campaign(known)) = &self.known
            && let Some(placed) = known.contents.placed.get(&settings_key(settings))
        {
            let packed = placed.ids.ids().filter_map(|id| Some((id, known.contents.matrices.get(&id)?.clone())));
            return Ok((placed.clone(), packed.collect()));
        }
        let mut open = |key| self.open_positions(key, settings, notes).map_err(|problem| (key, problem));
        let mut both = [open("ap_positions")?, open("user_positions")?];
        if let [Some(aps), Some(users)] = &both
            && aps.is_geographic != users.is_geographic
        {
            let keys = if aps.is_geographic { ["ap", "user"] } else { ["user", "ap"] }
                .map(|kind| format!("`{kind}_positions`"));
            let problem = format!(
                "{} holds latitudes and longitudes, and {} metres from an unknown origin; give both in the same way",
                keys[0], keys[1]
            );
            return Err(("user_positions", problem));
        }
        let geographic = both.iter_mut().flatten().filter(|coordinates| coordinates.is_geographic);
        project(&mut geographic.flat_map(|coordinates| &mut coordinates.points).collect::<Vec<_>>());
        let packed = |key, coordinates: Option<Coordinates>| {
            let positions = coordinates.map(|coordinates| Positions::new(coordinates.points)).transpose();
            let positions = positions.map_err(|error| (key, format!("`{key}`: {error}")))?;
            Ok(positions
                .and_then(|positions| pack(positions.points()))
                .map(|gains| (GainsId::of(&gains), gains.into())))
        };
        let [aps, users] = both;
        placed([packed("ap_positions", aps)?, packed("user_positions", users)?])
    }

    fn into_chunks(self) -> Option<Chunks> {
        let (cuts, known) = (self.cuts, self.known.and_then(|known| known.0.chunks.clone()));
        Some(Chunks::new(move |id| match (cuts.get(&id), &known) {
            (Some(cut), _) => cut.make().map(Arc::new).map_err(CampaignError::new),
            (None, Some(known)) => known.fetch(id),
            (None, None) => Err(missing(id)),
        }))
    }
}
