//! The batch script of a worker.

use std::path::Path;
use std::time::Duration;

use cellfarm_campaign::shell_quote;

use super::error::Error;

/// A job's worker leaves after so long without a task, which ends the jobs of a coordinator that was killed.
pub const IDLE_EXIT: Duration = Duration::from_secs(60);

/// The defaults are `#SBATCH` lines, which give way to the user's arguments and `SBATCH_` variables.
///
/// It holds the path of the access file, never the key: Slurm keeps scripts where administrators read them.
pub fn for_worker(binary: &Path, worker_access: &Path, logs: &Path) -> Result<String, Error> {
    let (binary, worker_access) = (shell_quote(text(binary)?), shell_quote(text(worker_access)?));
    // sbatch reads this line itself, and then expands each `%`.
    let logs = text(logs)?.replace('%', "%%").replace('"', "\\\"");
    let idle_s = IDLE_EXIT.as_secs();
    Ok(format!(
        "#!/bin/sh
#SBATCH --job-name=cellfarm
#SBATCH --nodes=1
#SBATCH --output=\"{logs}/%j.log\"
exec {binary} worker --access {worker_access} --idle-exit {idle_s}
"
    ))
}

/// A line break would end an `#SBATCH` line, and Slurm drops backslashes from the name of a log.
fn text(path: &Path) -> Result<&str, Error> {
    let is_plain = |text: &&str| !text.contains(|letter: char| letter == '\\' || letter.is_control());
    path.to_str().filter(is_plain).ok_or_else(|| Error::Path(path.into()))
}
