//! Keeps workers running as Slurm jobs.
