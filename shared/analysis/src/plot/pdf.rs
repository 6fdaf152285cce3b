//! A plot as PDF, with its font inside.

use std::sync::{Arc, LazyLock};

use svg2pdf::usvg::fontdb::{Database, Source};
use svg2pdf::usvg::{Options, Tree};
use svg2pdf::{ConversionOptions, PageOptions};

use super::font;

static BUILT_IN: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_font_source(Source::Binary(Arc::new(font::bytes())));
    Arc::new(fonts)
});

/// The built-in font first, and then the machine's, for the scripts that it lacks.
static WITH_SYSTEM: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::clone(&BUILT_IN);
    fonts.load_system_fonts();
    Arc::new(fonts)
});

/// The error is the converter's own account.
pub fn to_pdf(svg: &str) -> Result<Vec<u8>, String> {
    let is_covered = svg.chars().all(|letter| letter.is_ascii() || font::has(letter));
    let fontdb = Arc::clone(if is_covered { &BUILT_IN } else { &WITH_SYSTEM });
    // At 72 dots to the inch, a unit of the SVG file is a point.
    let mut options = Options { dpi: 72.0, fontdb, ..Options::default() };
    options.font_resolver.select_font = Box::new(|_, fonts| fonts.faces().next().map(|face| face.id));
    let tree = Tree::from_str(svg, &options).map_err(|error| error.to_string())?;
    svg2pdf::to_pdf(&tree, ConversionOptions::default(), PageOptions::default()).map_err(|error| error.to_string())
}
