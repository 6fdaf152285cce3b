//! `cellfarm_campaign`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use cellfarm_campaign::results::{
    Batch, BatchError, Estimate, Fault, Figures, Record, Records, Row, RowStatus, SeDistribution, Summary, Tally,
    Totals,
};
use cellfarm_campaign::{
    Campaign, CampaignError, Definition, GainsId, MAX_DROPS, MAX_FILE_BYTES, MAX_GAINS, MAX_POINTS, Note, Point,
    SeriesKey, Value, decode_gains, encode_gains, format_number, is_safe_name, nearest, nearest_key, shell_quote,
};
use cellfarm_radio::{Gains, Outcome, Scenario, Scheme, StopReason};

use super::{Data, Failure, Serde, has_fields, implements};

#[test]
fn campaigns() {
    implements! {
        Campaign, Point => [Clone + Debug + Send + Sync];
        Definition, Value => [Data + Serde];
        Value => [Display];
        Note, CampaignError => [Data + Eq];
        CampaignError => [Failure];
        SeriesKey, GainsId => [Data + Copy + Ord + Hash + Display + Serde];
        GainsId => [FromStr + TryFrom<String> + Into<String>];
    }
    has_fields! { Note { is_warning: bool, text: String } }
    has_fields! { Point {
        index: usize, variant: Option<String>, values: Vec<Value>, scenario: Scenario, gains_id: Option<GainsId>,
    }}
    let (Value::Number(_) | Value::Bool(_) | Value::Text(_) | Value::List(_)) = Value::List(vec![0.5_f64]);
    let _ = (SeriesKey([0_u8; 16]), GainsId([0_u8; 16]));
    let _: (u64, [usize; 3]) = (MAX_DROPS, [MAX_FILE_BYTES, MAX_GAINS, MAX_POINTS]);

    type Built = Result<Campaign, CampaignError>;
    let _: fn(&Path) -> Built = Campaign::load;
    let _: fn(&Campaign, &[(String, String)]) -> Built = Campaign::at;
    let _: fn(&Campaign) -> &str = Campaign::name;
    let _: [fn(&Campaign) -> u64; 2] = [Campaign::seed, Campaign::drops];
    let _: fn(&Campaign) -> &[Scheme] = Campaign::schemes;
    let _: fn(&Campaign) -> Option<f64> = Campaign::precision;
    let _: fn(&Campaign) -> Option<u64> = Campaign::link_level_samples;
    let _: [fn(&Campaign) -> Vec<&str>; 2] = [Campaign::swept_keys, Campaign::variant_names];
    let _: fn(&Campaign) -> &[(String, Vec<Value>)] = Campaign::sweep;
    let _: fn(&Campaign) -> bool = Campaign::has_variants;
    let _: fn(&Campaign) -> usize = Campaign::point_count;
    let _: fn(&Campaign, usize) -> Point = Campaign::point;
    let _: fn(&Campaign, &Point) -> String = Campaign::label;
    let _: fn(&Campaign) -> &[Note] = Campaign::notes;
    let _: fn(&Campaign, GainsId) -> Option<&Arc<Gains>> = Campaign::gains;
    let _: fn(&Campaign, &Point, Scheme, u64) -> String = Campaign::solve_command;
    let _: [fn(&Campaign) -> String; 2] = [Campaign::to_toml, Campaign::parameters];
    let _: fn(&Campaign, &Point, &str) -> Option<Value> = Campaign::setting;
    let _: fn(&Point, Scheme) -> SeriesKey = Point::series_key;
    let _: (fn(&Definition) -> &str, fn(&Definition) -> Vec<GainsId>) = (Definition::name, Definition::gains_ids);
    let _: (fn(&str) -> Value, fn(&Value, &str) -> bool) = (Value::parse, Value::matches);
    let _: (fn(&Value) -> Option<f64>, fn(&Value) -> Option<&str>) = (Value::as_number, Value::as_text);
    let _: (fn(&Gains) -> GainsId, fn(&Gains) -> Vec<u8>) = (GainsId::of, encode_gains);
    let _: fn(&[u8]) -> Result<Gains, CampaignError> = decode_gains;
    let _: (fn(f64) -> String, fn(&str) -> bool, fn(&str) -> String) = (format_number, is_safe_name, shell_quote);

    let campaign = Campaign::parse("[sweep]\nbits = [1, 2]", Path::new("c.toml")).unwrap();
    let definition = Definition::from_json(campaign.definition().to_json().as_bytes()).unwrap();
    let again: Built = Campaign::from_definition(definition, |_: GainsId| None::<Arc<Gains>>);
    assert_eq!(again.unwrap().points().len(), 2);
    assert_eq!([nearest("bitz", ["bits"]), nearest_key("bitz", ["bits"])], [Some("bits"); 2]);
}

#[test]
fn results() {
    implements! {
        Batch, BatchError => [Data + Eq];
        BatchError, Fault => [Failure];
        Estimate, Figures, Record => [Data + Copy];
        Fault, RowStatus => [Data + Copy + Eq];
        Fault => [Serde + From<StopReason>];
        Row => [Data];
        Summary, SeDistribution, Totals => [Data + Default];
        SeDistribution => [FromIterator<(f64, u64)>];
        Tally, Totals => [Clone + Debug + Default + Serde];
        Records<'static> => [Iterator<Item = (u64, Record)>];
    }
    has_fields! { Figures {
        ee_mbit_per_j: f64, sum_se_bps_hz: f64, min_se_bps_hz: f64, power_w: f64, link_sum_se_bps_hz: Option<f64>,
        used_bits: Option<u8>, users_under_floor: u16,
    }}
    has_fields! { Row { point: usize, scheme: Scheme, status: RowStatus, wanted_drops: u64, summary: Summary } }
    has_fields! { Summary {
        drops: u64, feasible: u64, failed: u64, ee_mbit_per_j: Option<Estimate>, sum_se_bps_hz: Option<Estimate>,
        se_p05_bps_hz: Option<f64>, power_w: Option<Estimate>, outage: Option<f64>, gain: Option<Estimate>,
        link_sum_se_bps_hz: Option<Estimate>, used_bits: Option<f64>,
    }}
    let _ = Estimate { value: 1.0_f64, ci95: Some(0.1_f64) };
    let (Record::Solved(Figures { .. }) | Record::Infeasible | Record::Failed(_)) = Record::Infeasible;
    let (RowStatus::Done | RowStatus::Partial | RowStatus::OverCapacity) = RowStatus::Done;
    let _ = [BatchError::Header, BatchError::Record(0_u64), BatchError::Trailing, BatchError::Mismatch];
    let faults = [Fault::IterationLimit, Fault::Stalled, Fault::Numerical, Fault::Panic, Fault::Other];
    assert_eq!(faults.map(|fault| fault as u8), [0, 1, 2, 3, 4]);

    let _: fn(usize) -> usize = Batch::max_record_bytes;
    let _: fn(&mut Batch, &Outcome, Option<&[f64]>) = Batch::push;
    let _: fn(&Batch) -> Range<u64> = Batch::drops;
    let _: [fn(&Batch) -> usize; 2] = [Batch::users, Batch::encoded_len];
    let _: (fn(&Batch) -> Vec<u8>, fn(&[u8]) -> Result<Batch, BatchError>) = (Batch::encode, Batch::decode);
    let _: fn(&Batch, Range<u64>, usize, bool) -> Result<(), BatchError> = Batch::check;
    let _: fn(&Batch) -> Records<'_> = Batch::records;
    let _: (fn(&Batch, Range<u64>) -> Batch, fn(&Batch, usize) -> Vec<Batch>) = (Batch::slice, Batch::split);
    let _: fn(&mut Batch, &Batch) -> Result<(), BatchError> = Batch::append;
    let _: fn(&Batch, u64) -> Batch = Batch::renumbered;
    let _: (fn(&Record) -> &'static str, fn(&Record) -> Option<&Figures>) = (Record::status, Record::figures);
    let _: fn(usize, Scheme, RowStatus, u64, Summary) -> Row = Row::new;
    let _: (fn(RowStatus) -> &'static str, fn(&Summary, f64) -> bool) = (RowStatus::name, Summary::reaches);
    let _: fn(&Totals) -> Option<Estimate> = Totals::lead_mbit_per_j;

    let (mut batch, mut tally) = (Batch::new(3_u64, 2_usize, false), Tally::default());
    batch.push_failed(Fault::Panic);
    tally.add(&batch, |_: u64, ee: f64| Some(ee));
    let (totals, distribution): (Totals, SeDistribution) = (tally.totals(), tally.distribution());
    assert_eq!((totals.summary().failed, totals.failures()), (1, &[(3_u64, Fault::Panic)][..]));
    assert_eq!((distribution.users(), distribution.quantile(0.5)), (0_u64, None::<f64>));
    assert_eq!(distribution.counts().next(), None::<(f64, u64)>);
}
