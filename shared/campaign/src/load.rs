//! The ways to a [`Campaign`] from a file or a definition.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use cellfarm_radio::{Gains, Scheme};

use crate::build::{Drops, Files, Review, Stored, build};
use crate::campaign::Campaign;
use crate::definition::Definition;
use crate::error::{CampaignError, excerpt};
use crate::gains::GainsId;
use crate::limits::MAX_FILE_BYTES;
use crate::parse::Source;
use crate::suggest::unreadable;

impl Campaign {
    /// Reads a campaign file and the files of gains and positions that it names.
    pub fn load(file: &Path) -> Result<Self, CampaignError> {
        Self::load_with(file, &[])
    }

    /// Like [`Self::load`], with pairs of a key and a value as typed on a command line in place of the file's own.
    ///
    /// A key is one of the campaign, such as `drops`, or of the scenario, which then holds at every point. A list or
    /// a range sweeps it, and an empty value takes it out of the file.
    pub fn load_with(file: &Path, overrides: &[(String, String)]) -> Result<Self, CampaignError> {
        Self::parse_with(&read_text(file)?, file, overrides)
    }

    /// Like [`Self::load`], as if `file` held `text`.
    pub fn parse(text: &str, file: &Path) -> Result<Self, CampaignError> {
        Self::parse_with(text, file, &[])
    }

    /// Like [`Self::load_with`], as if `file` held `text`.
    pub fn parse_with(text: &str, file: &Path, overrides: &[(String, String)]) -> Result<Self, CampaignError> {
        let mut source = Source::new(Some(file), text);
        let mut definition = source.definition(file)?;
        overrides.iter().try_for_each(|(key, typed)| source.override_key(&mut definition, key, typed))?;
        let files = Files::new(file.parent().unwrap_or(Path::new("")).into(), HashMap::new());
        finish(source, &definition, &definition.schemes, files)
    }

    /// The name of the campaign in a file. It reads no gains, and checks little more than the file's syntax.
    pub fn name_in(file: &Path) -> Result<String, CampaignError> {
        Ok(read_definition(file)?.name)
    }

    /// Checks a stored or received definition, and opens no file. `gains` supplies each of [`Definition::gains_ids`].
    ///
    /// Its series keep the keys that they had, also under a release whose features have other fingerprints. To compute
    /// its drops, pass it through [`Self::for_this_build`], and through [`Self::with_chunks`] if it has stacks.
    pub fn from_definition(
        definition: Definition,
        gains: impl FnMut(GainsId) -> Option<Arc<Gains>>,
    ) -> Result<Self, CampaignError> {
        let built = build(&definition, Drops::AsGiven, None, Stored::new(&definition, gains));
        let name = excerpt(&definition.name);
        built.map_err(|breach| CampaignError::new(format!("campaign {name:?}: {}", breach.message)))
    }
}

/// Builds the campaign that `source` has defined, and warns of the keys that all of `schemes` ignore.
pub(crate) fn finish(
    mut source: Source,
    definition: &Definition,
    schemes: &[Scheme],
    files: Files,
) -> Result<Campaign, CampaignError> {
    let drops = if source.has_drops { Drops::AsGiven } else { Drops::OnePerNetwork };
    let review = Review::new(definition, schemes, std::mem::take(&mut source.notes));
    build(definition, drops, Some(review), files).map_err(|breach| source.explain(breach))
}

/// What a campaign file says, unchecked and without the contents of the files that it names.
pub(crate) fn read_definition(file: &Path) -> Result<Definition, CampaignError> {
    Source::new(Some(file), &read_text(file)?).definition(file)
}

fn read_text(file: &Path) -> Result<String, CampaignError> {
    let mut bytes = Vec::new();
    std::fs::File::open(file)
        .and_then(|opened| opened.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| CampaignError::new(unreadable(file, &error)))?;
    if bytes.len() > MAX_FILE_BYTES {
        let problem = "a campaign file may have at most 1 MB; use ranges for long sweeps, and a file for gains";
        return Err(CampaignError::in_file(file, problem));
    }
    cellfarm_tables::decode_text(bytes).map_err(|problem| CampaignError::in_file(file, problem))
}
