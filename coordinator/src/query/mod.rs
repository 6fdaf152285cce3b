//! The `Results` service and its two companions, through which other processes read the store that a coordinator holds.

mod stacks;
mod summaries;
mod wire;

use std::sync::{Arc, Mutex, PoisonError};

use cellfarm_campaign::results::Row;
use cellfarm_campaign::{Campaign, Definition, Point, encode_gains};
use cellfarm_proto::v1::describe_reply::{GainsPart, Header, Part};
use cellfarm_proto::v1::results_server::Results;
use cellfarm_proto::v1::{
    CompareReply, CompareRequest, DescribeReply, DescribeRequest, DistributionReply, ReadRowRequest, RecordsReply,
    ResultsRef, RowRef, SummarizeReply, SummarizeRequest,
};
use cellfarm_radio::Scheme;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};
pub use wire::{estimate_from_wire, full_row_from_wire, row_from_wire};

use crate::store::{Store, StoreError, StoredCampaign};

const REPLY_BYTES: usize = 512 << 10;
const REPLY_ROWS: usize = 1024;
/// How many points' rows are held in memory at a time.
const POINTS_AT_ONCE: usize = 8192;

type Replies<T> = ReceiverStream<Result<T, Status>>;
type Answer<T> = Result<Response<Replies<T>>, Status>;

/// Serves a store. Put it behind the check of the clients' key.
#[derive(Clone)]
pub struct ResultsService {
    store: Store,
    /// The campaign that was read last, since an export makes a call for each row.
    recent: Arc<Mutex<Option<Campaign>>>,
}

/// What a client is told of an error of the store.
pub fn status_of(error: StoreError) -> Status {
    match error {
        StoreError::UnknownCampaign { .. } => Status::not_found(error.to_string()),
        StoreError::Damaged { .. } => Status::data_loss(error.to_string()),
        StoreError::Closed => Status::unavailable(error.to_string()),
        _ => Status::internal(error.to_string()),
    }
}

impl ResultsService {
    /// A service that reads `store`.
    pub fn new(store: Store) -> Self {
        Self { store, recent: Arc::default() }
    }

    /// Runs `work` off the runtime's threads. It is held back by a slow client, and ends with a vanished one.
    fn stream<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self, &dyn Fn(T) -> Result<(), Status>) -> Result<(), Status> + Send + 'static,
    ) -> Answer<T> {
        let (sender, receiver) = mpsc::channel(2);
        let service = self.clone();
        tokio::task::spawn_blocking(move || {
            let send = |reply| sender.blocking_send(Ok(reply)).map_err(|_| Status::cancelled("the client has gone"));
            // A stream that just ended would pass for a complete answer.
            let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&service, &send)));
            if let Err(status) = ended.unwrap_or_else(|_| Err(Status::internal("the coordinator failed in a query"))) {
                let _ = sender.blocking_send(Err(status));
            }
        });
        Ok(Response::new(ReceiverStream::new(receiver)))
    }

    fn load(&self, stored: &StoredCampaign) -> Result<Campaign, Status> {
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same =
            |known: &Definition| *known == stored.definition && known.features() == stored.definition.features();
        match &*recent {
            Some(campaign) if is_same(campaign.definition()) => Ok(campaign.clone()),
            _ => Ok(recent.insert(self.store.load(stored).map_err(status_of)?).clone()),
        }
    }

    /// The campaign and the fingerprint.
    fn find(&self, results: Option<ResultsRef>) -> Result<(Campaign, u64), Status> {
        let results = results.unwrap_or_default();
        let stored = self.store.campaign(&results.campaign).map_err(status_of)?;
        if results.revision.is_some_and(|seen| seen != revision(&stored)) {
            return Err(Status::aborted("the campaign was replaced while it was being read; try again"));
        }
        Ok((self.load(&stored)?, results.fingerprint.unwrap_or(stored.fingerprint)))
    }

    /// Visits the rows that a request asks for, as many at a time as fit a reply.
    fn visit_rows(
        &self,
        request: SummarizeRequest,
        visit: impl Fn(&[Row]) -> Result<(), Status>,
    ) -> Result<(), Status> {
        let (campaign, fingerprint) = self.find(request.results)?;
        let points: Vec<usize> = match request.points.is_empty() {
            true => (0..campaign.point_count()).collect(),
            false => request.points.iter().map(|index| point_index(&campaign, *index)).collect::<Result<_, _>>()?,
        };
        self.store.catch_up();
        points.chunks(POINTS_AT_ONCE).try_for_each(|points| {
            self.store
                .rows_at(&campaign, points, fingerprint)
                .map_err(status_of)?
                .chunks(REPLY_ROWS)
                .try_for_each(&visit)
        })
    }
}

fn revision(stored: &StoredCampaign) -> u32 {
    crc32fast::hash(stored.definition.to_json().as_bytes())
}

fn point_index(campaign: &Campaign, index: u32) -> Result<usize, Status> {
    let exists = (index as usize) < campaign.point_count();
    exists.then_some(index as usize).ok_or_else(|| Status::invalid_argument(format!("no point {index}")))
}

fn row(campaign: &Campaign, row: Option<RowRef>) -> Result<(Point, Scheme), Status> {
    let row = row.unwrap_or_default();
    let scheme = campaign.schemes().iter().find(|scheme| scheme.name() == row.scheme);
    let point = campaign.point(point_index(campaign, row.point)?);
    Ok((point, *scheme.ok_or_else(|| Status::invalid_argument("no such scheme"))?))
}

#[tonic::async_trait]
impl Results for ResultsService {
    type DescribeStream = Replies<DescribeReply>;
    type SummarizeStream = Replies<SummarizeReply>;
    type CompareStream = Replies<CompareReply>;
    type ReadRecordsStream = Replies<RecordsReply>;
    type ReadDistributionStream = Replies<DistributionReply>;

    async fn describe(&self, request: Request<DescribeRequest>) -> Answer<DescribeReply> {
        let name = request.into_inner().campaign;
        self.stream(move |service, send| {
            let send = |part| send(DescribeReply { part: Some(part) });
            let stored = service.store.campaign(&name).map_err(status_of)?;
            let campaign = service.load(&stored)?;
            let (fingerprint, earlier_fingerprints) = (stored.fingerprint, stored.earlier_fingerprints.clone());
            send(Part::Header(Header { fingerprint, earlier_fingerprints, revision: revision(&stored) }))?;
            for part in stored.definition.to_json().as_bytes().chunks(REPLY_BYTES) {
                send(Part::Definition(part.into()))?;
            }
            for id in stored.definition.gains_ids() {
                for part in campaign.gains(id).map(|gains| encode_gains(gains)).unwrap_or_default().chunks(REPLY_BYTES)
                {
                    send(Part::Gains(GainsPart { id: id.to_string(), data: part.into() }))?;
                }
            }
            Ok(())
        })
    }

    async fn summarize(&self, request: Request<SummarizeRequest>) -> Answer<SummarizeReply> {
        let request = request.into_inner();
        self.stream(move |service, send| {
            service
                .visit_rows(request, |rows| send(SummarizeReply { rows: rows.iter().map(wire::row_to_wire).collect() }))
        })
    }

    async fn compare(&self, request: Request<CompareRequest>) -> Answer<CompareReply> {
        let CompareRequest { results, pairs } = request.into_inner();
        self.stream(move |service, send| {
            let (campaign, fingerprint) = service.find(results)?;
            let series = |named| row(&campaign, named).map(|(point, scheme)| point.series_key(scheme));
            for pair in pairs {
                let lead = service
                    .store
                    .lead_mbit_per_j(series(pair.row)?, series(pair.rival)?, fingerprint, pair.drops)
                    .map_err(status_of)?;
                send(CompareReply { lead_mbit_per_j: lead.map(wire::estimate_to_wire) })?;
            }
            Ok(())
        })
    }

    async fn read_records(&self, request: Request<ReadRowRequest>) -> Answer<RecordsReply> {
        let request = request.into_inner();
        self.stream(move |service, send| {
            let (campaign, fingerprint) = service.find(request.results)?;
            let (point, scheme) = row(&campaign, request.row)?;
            let (mut batches, mut bytes) = (Vec::new(), 0);
            for batch in
                service.store.batches(point.series_key(scheme), fingerprint, 0..request.drops).map_err(status_of)?
            {
                let encoded = batch.map_err(status_of)?.encode();
                bytes += encoded.len();
                batches.push(encoded);
                if bytes >= REPLY_BYTES {
                    send(RecordsReply { batches: std::mem::take(&mut batches) })?;
                    bytes = 0;
                }
            }
            send(RecordsReply { batches })
        })
    }

    async fn read_distribution(&self, request: Request<ReadRowRequest>) -> Answer<DistributionReply> {
        let request = request.into_inner();
        self.stream(move |service, send| {
            let (campaign, fingerprint) = service.find(request.results)?;
            let (point, scheme) = row(&campaign, request.row)?;
            let distribution = service
                .store
                .se_distribution(&campaign, &point, scheme, fingerprint, request.drops)
                .map_err(status_of)?;
            // It has at most 65,536 values, which fit one reply.
            let (se_bps_hz, users) = distribution.counts().unzip();
            send(DistributionReply { se_bps_hz, users })
        })
    }
}
