//! `cellfarm_coordinator` and `cellfarm_worker`.

use std::fmt::{Debug, Display};
use std::io;
use std::net::SocketAddr;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use cellfarm_campaign::results::{Batch, Estimate, Fault, Row, SeDistribution};
use cellfarm_campaign::{Campaign, Definition, GainsId, Point, SeriesKey};
use cellfarm_coordinator::query::{ResultsService, estimate_from_wire, row_from_wire};
use cellfarm_coordinator::slurm::{self, Fleet};
use cellfarm_coordinator::store::{CampaignState, FORMAT, FailedDrop, Salvage, Store, StoreError, StoredCampaign};
use cellfarm_coordinator::{
    Coordinator, Error, KEYS_FILE, Keys, Options, advertised, gains_chunks, stored_statuses, too_large,
};
use cellfarm_proto::v1::{self, CampaignStatus, Submitted};
use cellfarm_proto::{Access, AccessError, ConnectError};
use cellfarm_radio::{Gains, Scheme};
use cellfarm_worker::{Source, Worker, available_memory_bytes, available_threads};

use super::{Data, Failure, Serde, has_fields, implements};

type Stored<T> = Result<T, StoreError>;

#[test]
fn the_store() {
    implements! {
        Store => [Clone + Send + Sync];
        StoreError, Salvage => [Data + Eq + Display];
        StoreError => [Failure];
        CampaignState => [Data + Copy + Eq + Serde];
        StoredCampaign => [Data + Serde];
        FailedDrop => [Data];
    }
    has_fields! { StoredCampaign {
        state: CampaignState, fingerprint: u64, earlier_fingerprints: Vec<u64>, definition: Definition,
    }}
    has_fields! { FailedDrop { point: usize, scheme: Scheme, drop: u64, fault: Fault } }
    has_fields! { Salvage { set_aside: PathBuf, kept: u64, lost: Vec<String> } }
    let (CampaignState::Unfinished | CampaignState::Done | CampaignState::Failed | CampaignState::Cancelled) =
        CampaignState::Done;
    let (path, text) = (PathBuf::new, String::new);
    let errors = [
        StoreError::Missing(path()),
        StoreError::InUse { folder: path(), holder: text() },
        StoreError::Busy(path()),
        StoreError::NewerFormat { folder: path(), found: FORMAT + 1_u64 },
        StoreError::Damaged { folder: path(), what: text() },
        StoreError::Full { path: path(), reason: text() },
        StoreError::Io { path: path(), reason: text() },
        StoreError::UnknownCampaign { folder: path(), name: text(), advice: text() },
        StoreError::Campaign { name: text(), reason: text() },
        StoreError::Closed,
    ];
    assert_eq!(errors.iter().filter(|error| error.is_bad_input()).count(), 2);

    let _: [fn(PathBuf) -> Stored<Store>; 2] = [Store::open, Store::open_to_read];
    let _: fn(PathBuf) -> Stored<Option<Salvage>> = Store::salvage;
    let _: (fn(&Store) -> &Path, fn(&Store) -> Vec<String>) = (Store::folder, Store::warnings);
    let _: [fn(&Store) -> Stored<()>; 2] = [Store::close, Store::flush];
    let _: fn(&Store, &Campaign, u64) -> Stored<bool> = Store::save_campaign;
    let _: fn(&Store, &str, CampaignState) -> Stored<()> = Store::set_state;
    let _: fn(&Store) -> Stored<Vec<StoredCampaign>> = Store::campaigns;
    let _: fn(&Store, &str) -> Stored<StoredCampaign> = Store::campaign;
    let _: fn(&Store, &StoredCampaign) -> Stored<Campaign> = Store::load;
    let _: fn(&Store, GainsId) -> Stored<Option<Arc<Gains>>> = Store::gains;
    let _: fn(&Store, SeriesKey, u64) -> Stored<Vec<Range<u64>>> = Store::stored;
    let _: fn(&Store, SeriesKey) -> Stored<Vec<u64>> = Store::fingerprints;
    let _ = |store: &Store, key: SeriesKey| -> Stored<Vec<Batch>> { store.batches(key, 0_u64, 0..1_u64)?.collect() };
    let _: fn(&Store, &Campaign, &Point, u64) -> Stored<u64> = Store::drops_needed;
    let _: fn(&Store, &Campaign, u64) -> Stored<(u64, u64)> = Store::progress;
    let _: fn(&Store, &Campaign, &Point, u64) -> Stored<Vec<Row>> = Store::rows;
    let _: fn(&Store, &Campaign, u64) -> Stored<(u64, Vec<FailedDrop>)> = Store::failed_drops;
    let _: fn(&Store, &Campaign, &Point, Scheme, u64, u64) -> Stored<SeDistribution> = Store::se_distribution;
    let _: fn(&Store, SeriesKey, SeriesKey, u64, u64) -> Stored<Option<Estimate>> = Store::lead_mbit_per_j;
    let _: fn(&Store, SeriesKey, u64, Batch) -> Stored<u64> = Store::insert;
    let _: fn(&Store) -> tokio::sync::watch::Receiver<Stored<u64>> = Store::durability;
    let _: (fn(&Store) -> bool, fn(&Store)) = (Store::is_behind, Store::catch_up);
}

#[test]
fn the_coordinator() {
    implements! {
        Options => [Clone + Debug + Default];
        Keys => [Clone + Serde];
        Error => [Failure + From<StoreError>];
        ResultsService => [Clone + v1::results_server::Results];
        Coordinator => [Send + Sync];
    }
    has_fields! { Options {
        listen: SocketAddr, advertise: Option<String>, keys: Option<PathBuf>, worker_access: Option<PathBuf>,
    }}
    let (address, source) = (Options::default().listen, || io::Error::other("why"));
    let _ = [
        Error::Store(StoreError::Closed),
        Error::Listen { address, source: source() },
        Error::Keys { path: KEYS_FILE.into() },
        Error::Read { path: PathBuf::new(), source: source() },
        Error::Write { path: PathBuf::new(), source: source() },
    ];
    let _: fn(Store, &Path, &Options) -> Result<Coordinator, Error> = Coordinator::start;
    let _: (fn(&Coordinator) -> SocketAddr, fn(&Coordinator) -> &str) = (Coordinator::bound, Coordinator::advertised);
    let _: fn(&Coordinator) -> Access = Coordinator::local_worker_access;
    let _: fn(&Coordinator, Campaign) -> Result<Submitted, Error> = Coordinator::submit;
    let _: fn(&Coordinator, &str) -> Option<CampaignStatus> = Coordinator::status;
    let _: fn(&Coordinator) -> Vec<CampaignStatus> = Coordinator::running;
    let _: fn(Coordinator) -> Result<(), Error> = Coordinator::stop;
    let _ = async |running: Coordinator| -> ((), Error) { (running.idle().await, running.failure().await) };
    let _: fn(&Path) -> Result<Keys, Error> = Keys::open;
    let _: fn(&Keys, &Path, &str) -> Result<(), Error> = Keys::write_access_files;
    let _: fn(&Store) -> Stored<Vec<CampaignStatus>> = stored_statuses;
    let _: fn(&Campaign, &Point, u64, u64) -> String = too_large;
    let _: fn(Store) -> ResultsService = ResultsService::new;
    let _: (fn(v1::Estimate) -> Estimate, fn(&v1::SummaryRow) -> Option<Row>) = (estimate_from_wire, row_from_wire);
    assert_eq!(advertised(address, Some("head:80")), "head:80");
    let gains = Arc::new(Gains::new(1, 1, vec![0.5]).unwrap());
    assert_eq!(gains_chunks(gains.clone()).collect::<Vec<Vec<u8>>>().concat(), cellfarm_campaign::encode_gains(&gains));
}

#[test]
fn slurm_jobs() {
    implements! { slurm::Error => [Failure]; }
    let _: fn(usize, &Path, &Path, Vec<String>) -> Result<Fleet, slurm::Error> = Fleet::new;
    let _: fn(&Fleet) -> &Path = Fleet::logs;
    let _ = async |mut fleet: Fleet| -> Result<(), slurm::Error> {
        fleet.keep_running(async {}).await?;
        fleet.cancel().await
    };
    let (cause, source) = (|| Box::new(slurm::Error::Argument(String::new())), || io::Error::other("why"));
    let errors = [
        slurm::Error::Path(PathBuf::new()),
        slurm::Error::LogFolder { path: PathBuf::new(), source: source() },
        slurm::Error::Start { program: "sbatch", source: source() },
        slurm::Error::Command { program: "sbatch", message: String::new() },
        slurm::Error::Job { id: 1_u64, state: String::new(), log: PathBuf::new(), log_tail: Some(String::new()) },
        slurm::Error::GaveUp { failures: 1_u32, last: cause() },
        slurm::Error::NotCancelled { jobs: String::new(), cause: cause() },
    ];
    assert_eq!(errors.iter().filter(|error| error.is_bad_input()).count(), 1);
}

#[test]
fn the_worker() {
    use cellfarm_worker::Error;

    implements! {
        Worker, Source => [Clone + Debug + Send + Sync];
        Error => [Failure + From<AccessError> + From<ConnectError>];
    }
    has_fields! { Worker {
        source: Source, coordinator: Option<String>, threads: usize, memory_bytes: u64, idle_exit: Option<Duration>,
    }}
    let _: (fn(AccessError) -> Error, fn(ConnectError) -> Error) = (Error::Access, Error::Connect);
    let _: ([fn(String) -> Error; 3], fn(io::Error) -> Error) =
        ([Error::Refused, Error::NeverJoined, Error::Task], Error::Thread);
    let _: (fn(PathBuf) -> Source, fn(Access) -> Source) = (Source::File, Source::Given);
    let _ = |worker: Worker| -> tokio::task::JoinHandle<Result<(), Error>> { tokio::spawn(worker.run(async {})) };
    let worker = Worker::new(Source::File(PathBuf::new()));
    assert_eq!((worker.threads, worker.memory_bytes), (available_threads(), available_memory_bytes()));
}
