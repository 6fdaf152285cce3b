//! Runs the Python baselines on our own drops.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/baselines");

/// A Python with the baselines' packages.
pub struct Python(PathBuf);

/// A baseline's means over some drops.
pub struct Measured {
    pub seconds: f64,
    pub ee_mbit_per_j: f64,
}

fn run(command: &mut Command) -> Vec<u8> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.unwrap_or_else(|error| panic!("the baselines need python3 with venv: {error}"));
    assert!(output.status.success(), "{command:?} failed");
    output.stdout
}

impl Python {
    /// Installs the packages under `target`, unless they are there.
    pub fn install() -> Self {
        let environment = Path::new(env!("CARGO_TARGET_TMPDIR")).join("baselines");
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment));
        let python = environment.join("bin/python");
        run(Command::new(&python).args(["-m", "pip", "install", "-qr", "requirements.txt"]).current_dir(FOLDER));
        Self(python)
    }

    /// Runs one of the solvers in `benches/baselines`.
    pub fn measure(&self, module: &str, drops: &[Vec<Vec<f64>>]) -> Measured {
        let [seconds, ee_mbit_per_j] = self.ask(&["measure.py", module], &json!(drops));
        Measured { seconds, ee_mbit_per_j }
    }

    /// Runs a script of `benches/baselines` on one thread, and returns the two numbers that it prints.
    pub fn ask(&self, script: &[&str], question: &Value) -> [f64; 2] {
        let input = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&input, question.to_string()).unwrap();
        let mut command = Command::new(&self.0);
        command.arg("-B").args(script).current_dir(FOLDER).stdin(input.reopen().unwrap());
        command.env("OMP_NUM_THREADS", "1").env("RAYON_NUM_THREADS", "1");
        // These would hold OpenBLAS to slower kernels.
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        serde_json::from_slice(&run(&mut command)).unwrap()
    }
}
