//! The files of a report, and those that an earlier one left beside them.

use std::io::Read;
use std::path::Path;

use crate::plot::is_drawn_here;

/// One file of a report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReportFile {
    /// Its name in the report's folder.
    pub name: String,
    /// Its contents.
    pub bytes: Vec<u8>,
}

/// The names of the SVG files in `folder` that an earlier report drew, and that are not among `files`.
pub fn stale_plots(folder: &Path, files: &[ReportFile]) -> Vec<String> {
    let is_stale = |name: &String| {
        let (path, mut start) = (folder.join(name), Vec::new());
        // A plot that was asked for alone has no CSV file beside it.
        name.ends_with(".svg")
            && files.iter().all(|file| file.name != *name)
            && path.is_file()
            && path.with_extension("csv").is_file()
            && std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut start)).is_ok()
            && is_drawn_here(&String::from_utf8_lossy(&start))
    };
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(is_stale).collect();
    names.sort();
    names
}
