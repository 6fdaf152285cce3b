//! A stretch of the page: one campaign, or the comparison of several.

use cellfarm_campaign::Campaign;

use crate::figures::Section;
use crate::findings::Findings;
use crate::table::Table;

pub struct Part<'a> {
    /// Empty if the part is the whole page.
    pub heading: String,
    pub findings: &'a Findings,
    pub sections: Vec<Section>,
    pub table: Table,
    pub table_heading: &'static str,
    pub table_file: String,
    /// The campaign, and the name of the file of its parameters.
    pub parameters: Option<(&'a Campaign, String)>,
}
