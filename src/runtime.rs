//! The async runtime behind a blocking call. Each call has its own, so calls share nothing.

use tokio::runtime::Builder;

use crate::error::Error;

/// When it is dropped, it does not wait for what was left in the background.
pub(crate) struct Runtime(Option<tokio::runtime::Runtime>);

impl Runtime {
    /// It runs only during [`Self::block_on`], on the calling thread.
    pub fn on_this_thread() -> Result<Self, Error> {
        Self::build(&mut Builder::new_current_thread())
    }

    /// It keeps a connection alive while the calling thread does other work.
    pub fn in_the_background() -> Result<Self, Error> {
        Self::build(Builder::new_multi_thread().worker_threads(1))
    }

    /// For a coordinator that may have thousands of workers.
    pub fn for_many_workers() -> Result<Self, Error> {
        Self::build(Builder::new_multi_thread().worker_threads(cellfarm_worker::available_threads().min(8)))
    }

    fn build(builder: &mut Builder) -> Result<Self, Error> {
        let built = builder.enable_all().build();
        Ok(Self(Some(built.map_err(|source| Error::System { action: "start the network runtime", source })?)))
    }

    pub fn block_on<T>(&self, work: impl Future<Output = T>) -> T {
        self.0.as_ref().expect("it is taken only when this is dropped").block_on(work)
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
