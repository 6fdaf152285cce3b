//! `cellfarm_proto`. Its messages are closed structs, and others may have implemented its services.

use std::fmt::Debug;
use std::io;
use std::path::{Path, PathBuf};

use cellfarm_proto::v1::*;
use cellfarm_proto::{
    Access, AccessError, CLIENT_ACCESS_FILE, ConnectError, Connection, KEY_HEADER, Key, LOCAL_ACCESS_FILE,
    PROTOCOL_VERSION, SERVER_NAME, WORKER_ACCESS_FILE, describe,
};
use tonic::{Request, Response, Status, Streaming};

use super::{Data, Failure, Serde, has_fields, implements};

/// Compiles only if each message has exactly these fields.
macro_rules! messages {
    ($($kind:path { $($field:ident: $field_kind:ty),* })+) => {$({
        use $kind as Message;
        let message = Message { $($field: <$field_kind>::default()),* };
        assert_eq!(prost::Message::encoded_len(&message), 0);
    })+};
}

type Bytes = Vec<u8>;

#[test]
fn messages() {
    messages! {
        SubmitChunk { definition: Bytes, gains: Bytes, gains_end: bool }
        Submitted { name: String, notices: Vec<String> }
        CampaignName { name: String }
        StatusRequest {}
        FarmStatus { campaigns: Vec<CampaignStatus>, workers: Vec<WorkerStatus> }
        CampaignStatus {
            name: String, state: i32, done: u64, total: u64, computed: u64, rate_per_s: Option<f64>,
            time_left_s: Option<f64>, problems: Vec<String>, failed: u64
        }
        WorkerStatus { name: String, address: String, threads: u32, computed: u64, rate_per_s: f64 }

        WorkerMessage { kind: Option<worker_message::Kind> }
        Hello { protocol_version: u32, fingerprint: u64, release: String, name: String, process: u64, memory_bytes: u64 }
        Offer { threads: u32 }
        Heartbeat {}
        Goodbye {}
        Ticket { task: u64, series: Bytes, first_drop: u64, drops: u64, users: u32, link_level: bool, seal: Bytes }
        Task {
            ticket: Option<Ticket>, scenario: String, gains_digest: Bytes, seed: u64, schemes: Vec<String>,
            link_level_samples: Option<u64>
        }
        Finished { ticket: Option<Ticket>, drops: u64, batches: Vec<Bytes>, elapsed_us: u64 }
        Orders { tasks: Vec<Task>, revoked: Vec<u64>, saved: u64 }
        GainsRequest { digest: Bytes }
        GainsChunk { data: Bytes }

        ResultsRef { campaign: String, fingerprint: Option<u64>, revision: Option<u32> }
        DescribeRequest { campaign: String }
        DescribeReply { part: Option<describe_reply::Part> }
        describe_reply::Header { fingerprint: u64, earlier_fingerprints: Vec<u64>, revision: u32 }
        describe_reply::GainsPart { id: String, data: Bytes }
        SummarizeRequest { results: Option<ResultsRef>, points: Vec<u32> }
        SummarizeReply { rows: Vec<SummaryRow> }
        Estimate { value: f64, ci95: Option<f64> }
        RowRef { point: u32, scheme: String }
        SummaryRow {
            row: Option<RowRef>, status: i32, wanted_drops: u64, drops: u64, feasible: u64, failed: u64,
            ee_mbit_per_j: Option<Estimate>, sum_se_bps_hz: Option<Estimate>, se_p05_bps_hz: Option<f64>,
            power_w: Option<Estimate>, outage: Option<f64>, gain: Option<Estimate>,
            link_sum_se_bps_hz: Option<Estimate>, used_bits: Option<f64>
        }
        CompareRequest { results: Option<ResultsRef>, pairs: Vec<compare_request::Pair> }
        compare_request::Pair { row: Option<RowRef>, rival: Option<RowRef>, drops: u64 }
        CompareReply { lead_mbit_per_j: Option<Estimate> }
        ReadRowRequest { results: Option<ResultsRef>, row: Option<RowRef>, drops: u64 }
        RecordsReply { batches: Vec<Bytes> }
        DistributionReply { se_bps_hz: Vec<f64>, users: Vec<u64> }
    }
    use {RunState as Run, describe_reply::Part, summary_row::Status as Row, worker_message::Kind};
    let (Run::Unspecified | Run::Running | Run::Done | Run::Stopped | Run::Cancelled | Run::Failed) =
        CampaignStatus::default().state();
    let (Row::Unspecified | Row::Done | Row::Partial | Row::OverCapacity) = SummaryRow::default().status();
    let (Part::Header(_) | Part::Definition(_) | Part::Gains(_)) = Part::Definition(Bytes::new());
    let (Kind::Hello(_) | Kind::Offer(_) | Kind::Finished(_) | Kind::Heartbeat(_) | Kind::Goodbye(_)) =
        Kind::Goodbye(Goodbye {});
}

/// Compiles only if the service has exactly these calls.
macro_rules! service {
    ($service:path, $server:path, $client:path, [$($stream:ident = $reply:ty),*],
     $($call:ident($request:ty) -> $answer:ty;)+) => {{
        use {$client as Client, $server as Server};
        struct Own;
        #[tonic::async_trait]
        impl $service for Own {
            $(type $stream = Streaming<$reply>;)*
            $(async fn $call(&self, _: Request<$request>) -> Result<Response<$answer>, Status> {
                Err(Status::unimplemented(stringify!($call)))
            })+
        }
        let _ = (Server::new(Own), Client::<Connection>::new);
    }};
}

#[test]
fn services() {
    service! {
        control_server::Control, control_server::ControlServer, control_client::ControlClient,
        [WatchStream = CampaignStatus],
        submit(Streaming<SubmitChunk>) -> Submitted;
        cancel(CampaignName) -> CampaignStatus;
        get_status(StatusRequest) -> FarmStatus;
        watch(CampaignName) -> Streaming<CampaignStatus>;
    }
    service! {
        tasks_server::Tasks, tasks_server::TasksServer, tasks_client::TasksClient,
        [WorkStream = Orders, FetchGainsStream = GainsChunk],
        work(Streaming<WorkerMessage>) -> Streaming<Orders>;
        fetch_gains(GainsRequest) -> Streaming<GainsChunk>;
    }
    service! {
        results_server::Results, results_server::ResultsServer, results_client::ResultsClient,
        [DescribeStream = DescribeReply, SummarizeStream = SummarizeReply, CompareStream = CompareReply,
         ReadRecordsStream = RecordsReply, ReadDistributionStream = DistributionReply],
        describe(DescribeRequest) -> Streaming<DescribeReply>;
        summarize(SummarizeRequest) -> Streaming<SummarizeReply>;
        compare(CompareRequest) -> Streaming<CompareReply>;
        read_records(ReadRowRequest) -> Streaming<RecordsReply>;
        read_distribution(ReadRowRequest) -> Streaming<DistributionReply>;
    }
    let names = [control_server::SERVICE_NAME, tasks_server::SERVICE_NAME, results_server::SERVICE_NAME];
    assert_eq!(names, ["cellfarm.v1.Control", "cellfarm.v1.Tasks", "cellfarm.v1.Results"]);
}

#[test]
fn access() {
    implements! {
        Access => [Data + Eq + Serde];
        AccessError, ConnectError => [Failure + Debug];
        Key => [Clone + tonic::service::Interceptor];
    }
    has_fields! { Access { address: String, key: String, certificate: String } }
    let _ = [
        AccessError::Read { path: PathBuf::new(), source: io::Error::other("why") },
        AccessError::Malformed { path: PathBuf::new() },
    ];
    let _ = [
        ConnectError::Malformed("key"),
        ConnectError::Certificate(String::new()),
        ConnectError::Unreachable { address: String::new(), reason: String::new() },
    ];
    let _: fn(&Path) -> Result<Access, AccessError> = Access::read;
    let _ = async |access: Access| -> Result<Connection, ConnectError> { access.connect().await };
    let _: fn(Connection) -> tonic::service::interceptor::InterceptedService<tonic::transport::Channel, Key> = |it| it;
    assert!(Access::new("head:80", "key", "certificate").to_toml().contains("address = \"head:80\""));
    assert_eq!(describe(&Status::not_found("gone")), "gone");
    let files = [WORKER_ACCESS_FILE, CLIENT_ACCESS_FILE, LOCAL_ACCESS_FILE];
    assert_eq!(files, ["worker-access.toml", "client-access.toml", "running.toml"]);
    assert_eq!((KEY_HEADER, SERVER_NAME, PROTOCOL_VERSION), ("authorization", "coordinator.cellfarm.invalid", 1_u32));
}
