//! Files of gains, in the form in which the building of a campaign asks for them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cellfarm_radio::Gains;

use crate::error::Note;
use crate::gains;
use crate::value::{Settings, Value};

pub(crate) struct Measured {
    path: PathBuf,
    settings: Settings,
    last: std::sync::Mutex<Option<Gains>>,
}

pub(crate) struct Coordinates {
    pub points: Vec<[f64; 2]>,
    pub is_geographic: bool,
    pub notes: Vec<Note>,
}

pub(crate) fn open(path: &Path, settings: &Settings) -> Result<Measured, String> {
    Ok(Measured { path: path.into(), settings: settings.clone(), last: None.into() })
}

pub(crate) fn from_array(_: &[usize], _: Arc<Vec<f64>>, _: &Settings) -> Result<Measured, String> {
    Err("gains are read only from files".into())
}

pub(crate) fn open_positions(_: &Path, _: &str, _: Option<&str>) -> Result<Coordinates, String> {
    Err("positions are not read from files".into())
}

impl Measured {
    fn of_last<T: Default>(&self, read: impl Fn(&Gains) -> T) -> T {
        self.last.lock().ok().and_then(|last| last.as_ref().map(read)).unwrap_or_default()
    }

    pub fn aps(&self) -> usize {
        self.of_last(Gains::aps)
    }

    pub fn users(&self) -> usize {
        self.of_last(Gains::users)
    }

    pub fn networks(&self) -> Option<usize> {
        None
    }

    pub fn review(&self, offset_db: f64) -> Result<Vec<Note>, String> {
        let (mut settings, mut notes) = (self.settings.clone(), Vec::new());
        settings[0].1 = Value::Text(self.path.display().to_string());
        settings.push(("gains_offset_db".into(), Value::Number(offset_db)));
        let bare = |text: &str| text.replacen(&format!("{}: ", self.path.display()), "", 1);
        let gains = gains::read(Path::new(""), &settings, &mut notes).map_err(|problem| bare(&problem))?;
        *self.last.lock().map_err(|error| error.to_string())? = Some(gains);
        Ok(notes.into_iter().map(|note| Note { text: bare(&note.text), ..note }).collect())
    }

    pub fn linear(&self, _: Range<usize>, _: f64) -> Vec<f64> {
        self.of_last(|gains| gains.values().to_vec())
    }
}
