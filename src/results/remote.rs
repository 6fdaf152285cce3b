//! The client of a coordinator's `Results` service, and of `Summaries` and `Stacks` beside it.

use std::collections::HashMap;
use std::sync::Arc;

use cellfarm_campaign::results::{Batch, Estimate, Row, SeDistribution};
use cellfarm_campaign::{Campaign, Definition, GainsId, decode_gains};
use cellfarm_coordinator::query::{estimate_from_wire, full_row_from_wire, row_from_wire};
use cellfarm_proto::Connection;
use cellfarm_proto::v1::compare_request::Pair;
use cellfarm_proto::v1::describe_reply::{Header, Part};
use cellfarm_proto::v1::results_client::ResultsClient;
use cellfarm_proto::v1::stacks_client::StacksClient;
use cellfarm_proto::v1::summaries_client::SummariesClient;
use cellfarm_proto::v1::{
    ChunkRequest, CompareRequest, DescribeRequest, ReadRowRequest, ResultsRef, RowRef, SummarizeRequest,
};
use cellfarm_radio::Gains;
use tonic::{Code, Response, Status, Streaming};

use crate::error::Error;
use crate::runtime::Runtime;

const PAIRS_PER_CALL: usize = 10_000;

#[derive(Clone)]
pub(super) struct Remote {
    client: ResultsClient<Connection>,
    connection: Connection,
    name: String,
    header: Header,
    runtime: Arc<Runtime>,
}

fn row_ref(row: &Row) -> Option<RowRef> {
    Some(RowRef { point: row.point as u32, scheme: row.scheme.name().into() })
}

impl Remote {
    pub fn open(runtime: Arc<Runtime>, connection: Connection, name: &str) -> Result<(Self, Campaign), Error> {
        let client = ResultsClient::new(connection.clone());
        let mut remote = Self { client, connection, name: name.into(), header: Header::default(), runtime };
        let (mut header, mut json, mut encoded) = (Header::default(), Vec::new(), HashMap::<_, Vec<u8>>::new());
        remote.call(remote.client.clone().describe(DescribeRequest { campaign: name.into() }), |reply| {
            match reply.part {
                Some(Part::Header(first)) => header = first,
                Some(Part::Definition(part)) => json.extend(part),
                Some(Part::Gains(part)) => encoded.entry(part.id).or_default().extend(part.data),
                None => {}
            }
            Ok(())
        })?;
        remote.header = header;
        let decode = |(id, bytes): (String, Vec<u8>)| Ok((id, Arc::new(decode_gains(&bytes).map_err(Error::reply)?)));
        let gains: HashMap<_, _> = encoded.into_iter().map(decode).collect::<Result<_, Error>>()?;
        let definition = Definition::from_json(&json).map_err(Error::reply)?;
        let campaign = Campaign::from_definition(definition, |id| gains.get(&id.to_string()).cloned());
        let source = remote.clone();
        let chunks = move |id| source.chunk(id).map_err(|error| error.to_string());
        Ok((remote, campaign.map_err(Error::reply)?.with_chunks(chunks)))
    }

    /// A chunk of one of the campaign's stacks.
    fn chunk(&self, id: GainsId) -> Result<Arc<Gains>, Error> {
        let (mut client, mut bytes) = (StacksClient::new(self.connection.clone()), Vec::new());
        self.call(client.read_chunk(ChunkRequest { id: id.to_string() }), |piece| {
            bytes.extend(piece.data);
            Ok(())
        })?;
        Ok(decode_gains(&bytes).map_err(Error::reply)?.into())
    }

    pub fn last_fingerprint(&self) -> u64 {
        self.header.fingerprint
    }

    pub fn fingerprints(&self) -> Vec<u64> {
        [&self.header.earlier_fingerprints[..], &[self.header.fingerprint]].concat()
    }

    /// Hands over each reply. The runtime has its own thread, so the connection lives while `visit` works.
    fn call<T>(
        &self,
        call: impl Future<Output = Result<Response<Streaming<T>>, Status>>,
        mut visit: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut replies = self.runtime.block_on(call)?.into_inner();
        while let Some(reply) = self.runtime.block_on(replies.message())? {
            visit(reply)?;
        }
        Ok(())
    }

    fn results(&self, fingerprint: u64) -> Option<ResultsRef> {
        let revision = Some(self.header.revision);
        Some(ResultsRef { campaign: self.name.clone(), fingerprint: Some(fingerprint), revision })
    }

    fn read_row(&self, fingerprint: u64, row: &Row) -> ReadRowRequest {
        ReadRowRequest { results: self.results(fingerprint), row: row_ref(row), drops: row.wanted_drops }
    }

    pub fn rows(&self, fingerprint: u64, points: &[usize], point_count: usize) -> Result<Vec<Row>, Error> {
        let points = points.iter().map(|point| *point as u32).collect();
        let (request, mut rows) = (SummarizeRequest { results: self.results(fingerprint), points }, Vec::new());
        let mut take = |row: Option<Row>| {
            let unknown = || Error::reply("the coordinator sent a row that this release cannot read; upgrade it");
            rows.push(row.filter(|row| row.point < point_count).ok_or_else(unknown)?);
            Ok(())
        };
        let full = self.call(SummariesClient::new(self.connection.clone()).read_rows(request.clone()), |reply| {
            reply.rows.iter().try_for_each(|row| take(full_row_from_wire(row)))
        });
        match full {
            // A coordinator of the first release has only the figures of that release.
            Err(Error::Call(status)) if status.code() == Code::Unimplemented => self
                .call(self.client.clone().summarize(request), |reply| {
                    reply.rows.iter().try_for_each(|row| take(row_from_wire(row)))
                })?,
            ended => ended?,
        }
        Ok(rows)
    }

    pub fn batches(
        &self,
        fingerprint: u64,
        row: &Row,
        mut visit: impl FnMut(Batch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.call(self.client.clone().read_records(self.read_row(fingerprint, row)), |reply| {
            reply.batches.iter().try_for_each(|bytes| visit(Batch::decode(bytes).map_err(Error::reply)?))
        })
    }

    pub fn se_distribution(&self, fingerprint: u64, row: &Row) -> Result<SeDistribution, Error> {
        let mut counts = Vec::new();
        self.call(self.client.clone().read_distribution(self.read_row(fingerprint, row)), |reply| {
            counts.extend(reply.se_bps_hz.into_iter().zip(reply.users));
            Ok(())
        })?;
        Ok(counts.into_iter().collect())
    }

    pub fn leads(&self, fingerprint: u64, pairs: &[(&Row, &Row)]) -> Result<Vec<Option<Estimate>>, Error> {
        let pair = |(row, rival): &(&Row, &Row)| Pair {
            row: row_ref(row),
            rival: row_ref(rival),
            drops: row.wanted_drops.min(rival.wanted_drops),
        };
        let mut leads = Vec::new();
        for some in pairs.chunks(PAIRS_PER_CALL) {
            let request = CompareRequest { results: self.results(fingerprint), pairs: some.iter().map(pair).collect() };
            self.call(self.client.clone().compare(request), |reply| {
                leads.push(reply.lead_mbit_per_j.map(estimate_from_wire));
                Ok(())
            })?;
        }
        Ok(leads)
    }
}
