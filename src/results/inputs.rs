//! Asks which files the campaigns of a store were read from.

use cellfarm_campaign::Definition;
use cellfarm_proto::Connection;
use cellfarm_proto::v1::control_client::ControlClient;
use cellfarm_proto::v1::describe_reply::Part;
use cellfarm_proto::v1::results_client::ResultsClient;
use cellfarm_proto::v1::{DescribeRequest, StatusRequest};

use super::reader::{Backend, Reader};
use crate::error::Error;
use crate::output_file::InputFiles;

impl Reader {
    /// The files of its own campaign, and of all the others that are kept with it.
    pub(super) fn input_files(&self) -> Result<InputFiles, Error> {
        // A campaign that is damaged, or from a later release, must not keep the others from being exported.
        let mut files = match &self.backend {
            Backend::Store(store) => InputFiles::of_store(store),
            Backend::Coordinator(runtime, connection) => runtime.block_on(of_coordinator(connection))?,
        };
        [self.campaign().definition()].into_iter().chain(&self.in_file).for_each(|definition| files.add(definition));
        Ok(files)
    }
}

async fn of_coordinator(connection: &Connection) -> Result<InputFiles, Error> {
    let mut files = InputFiles::default();
    let asked = async {
        let status = ControlClient::new(connection.clone()).get_status(StatusRequest {}).await?;
        for campaign in status.into_inner().campaigns {
            match definition(connection, campaign.name).await {
                Ok(definition) => files.add(&definition),
                Err(error) if error.is_lost_coordinator() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(())
    };
    match asked.await {
        Err(error) if error.is_lost_coordinator() => Err(error),
        _ => Ok(files),
    }
}

/// It hangs up before the gains, which come last.
async fn definition(connection: &Connection, campaign: String) -> Result<Definition, Error> {
    let mut replies = ResultsClient::new(connection.clone()).describe(DescribeRequest { campaign }).await?.into_inner();
    let mut json = Vec::new();
    while let Some(reply) = replies.message().await? {
        match reply.part {
            Some(Part::Definition(part)) => json.extend(part),
            Some(Part::Gains(_)) => break,
            _ => {}
        }
    }
    Ok(Definition::from_json(&json)?)
}
