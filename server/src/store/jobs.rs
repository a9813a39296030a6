//! Benchmarks and their jobs. Every change of state is one statement, guarded by the state that it leaves, so servers
//! need no other agreement and a job finishes once.

use std::time::Duration;

use compiler_core::Target;
use runner::{Measurement, Stage};
use serde::de::{DeserializeOwned, IntoDeserializer};
use sqlx::Row;
use sqlx::any::AnyRow;

use super::{Id, Store, from_json, milliseconds, to_json};
use crate::model::{Benchmark, BenchmarkRequest, Status, TargetResult};

impl Store {
    /// Each job is a target, and the error with which it fails at once, if any. Gives the benchmark's id.
    pub async fn add_benchmark(
        &self,
        request: &BenchmarkRequest,
        jobs: &[(Target, Option<String>)],
    ) -> sqlx::Result<String> {
        let id = Id::random();
        let mut transaction = self.pool.begin().await?;
        let benchmark = self.query("INSERT INTO benchmarks (id, request, created_at) VALUES ($1, $2, {now})");
        benchmark.bind(id.text()).bind(to_json(request)?).execute(&mut *transaction).await?;
        for ((target, error), position) in jobs.iter().zip(0_i64..) {
            let sql = "INSERT INTO jobs (benchmark, position, target, status, error, created_at)
                       VALUES ($1, $2, $3, $4, $5, {now})";
            let status = if error.is_some() { Status::Failed } else { Status::Queued };
            let job = self.query(sql).bind(id.text()).bind(position).bind(target.name()).bind(status.name());
            job.bind(error.clone()).execute(&mut *transaction).await?;
        }
        transaction.commit().await?;
        Ok(id.text())
    }

    pub async fn benchmark(&self, id: &Id) -> sqlx::Result<Option<Benchmark>> {
        let query = self.query("SELECT request FROM benchmarks WHERE id = $1").bind(id.text());
        let Some(row) = query.fetch_optional(&self.pool).await? else { return Ok(None) };
        Ok(Some(Benchmark::new(id.text(), from_json(&row, "request")?, self.results(id).await?)))
    }

    pub async fn results(&self, benchmark: &Id) -> sqlx::Result<Vec<TargetResult>> {
        let sql = "SELECT target, status, stage, attempts, measurement, error FROM jobs
                   WHERE benchmark = $1 ORDER BY position";
        self.query(sql).bind(benchmark.text()).fetch_all(&self.pool).await?.iter().map(result_of).collect()
    }

    pub async fn queued_jobs(&self) -> sqlx::Result<u64> {
        let row = self.query("SELECT COUNT(*) FROM jobs WHERE status = 'queued'").fetch_one(&self.pool).await?;
        Ok(row.try_get::<i64, _>(0)? as u64)
    }

    /// Leases the oldest job that has one of these targets, and gives the lease.
    pub async fn claim(&self, worker: &Id, targets: &[Target], time: Duration) -> sqlx::Result<Option<Id>> {
        let sql = "UPDATE jobs SET status = 'running', stage = 'compiling', attempts = attempts + 1,
                                   lease = $1, lease_ends_at = {now} + $2, worker = $3
                   WHERE (benchmark, position) = (
                       SELECT benchmark, position FROM jobs
                       WHERE status = 'queued' AND $4 LIKE '% ' || target || ' %'
                       ORDER BY created_at, position LIMIT 1 {skip_locked})";
        let targets = targets.iter().fold(" ".to_owned(), |list, target| format!("{list}{target} "));
        let lease = Id::random();
        let query = self.query(sql).bind(lease.text()).bind(milliseconds(time)).bind(worker.text()).bind(targets);
        Ok((query.execute(&self.pool).await?.rows_affected() == 1).then_some(lease))
    }

    /// What the holder of a lease is to run.
    pub async fn leased(&self, lease: &Id) -> sqlx::Result<Option<(Target, BenchmarkRequest)>> {
        let sql = "SELECT target, request FROM jobs JOIN benchmarks ON id = benchmark WHERE lease = $1";
        let row = self.query(sql).bind(lease.text()).fetch_optional(&self.pool).await?;
        row.map(|row| Ok((named(&row, "target")?, from_json(&row, "request")?))).transpose()
    }

    /// False if the lease has been lost.
    pub async fn renew(&self, lease: &Id, stage: Stage, time: Duration) -> sqlx::Result<bool> {
        let seen = "UPDATE workers SET seen_at = {now} WHERE id = (SELECT worker FROM jobs WHERE lease = $1)";
        self.query(seen).bind(lease.text()).execute(&self.pool).await?;
        let query = self.query("UPDATE jobs SET lease_ends_at = {now} + $1, stage = $2 WHERE lease = $3");
        let query = query.bind(milliseconds(time)).bind(stage.name()).bind(lease.text());
        Ok(query.execute(&self.pool).await?.rows_affected() == 1)
    }

    /// False if the lease has been lost, or used already.
    pub async fn finish(&self, lease: &Id, outcome: &Result<Measurement, String>) -> sqlx::Result<bool> {
        let (status, measurement, error) = match outcome {
            Ok(measurement) => (Status::Done, Some(to_json(measurement)?), None),
            // PostgreSQL's text cannot hold a zero.
            Err(error) => (Status::Failed, None, Some(error.replace('\0', "\u{fffd}"))),
        };
        let sql = "UPDATE jobs SET status = $1, measurement = $2, error = $3, finished_at = {now},
                                   lease = NULL, lease_ends_at = NULL, stage = NULL
                   WHERE lease = $4";
        let query = self.query(sql).bind(status.name()).bind(measurement).bind(error).bind(lease.text());
        Ok(query.execute(&self.pool).await?.rows_affected() == 1)
    }

    /// Gives how many jobs are queued again, and how many have used up their attempts.
    pub async fn end_lapsed_leases(&self, attempts: u64) -> sqlx::Result<(u64, u64)> {
        let retry = "UPDATE jobs SET status = 'queued', lease = NULL, lease_ends_at = NULL, stage = NULL
                     WHERE status = 'running' AND lease_ends_at < {now} AND attempts < $1";
        let retried = self.query(retry).bind(attempts as i64).execute(&self.pool).await?;
        let abandon = "UPDATE jobs SET status = 'failed', error = $2, finished_at = {now},
                                       lease = NULL, lease_ends_at = NULL, stage = NULL
                       WHERE status = 'running' AND lease_ends_at < {now} AND attempts >= $1";
        let error = format!("its worker was lost in every attempt, and the limit is {attempts}");
        let abandoned = self.query(abandon).bind(attempts as i64).bind(error).execute(&self.pool).await?;
        Ok((retried.rows_affected(), abandoned.rows_affected()))
    }

    pub async fn fail_queued(&self, target: Target, error: &str) -> sqlx::Result<u64> {
        let sql = "UPDATE jobs SET status = 'failed', error = $1, finished_at = {now}
                   WHERE status = 'queued' AND target = $2";
        Ok(self.query(sql).bind(error.to_owned()).bind(target.name()).execute(&self.pool).await?.rows_affected())
    }
}

fn result_of(row: &AnyRow) -> sqlx::Result<TargetResult> {
    let status = named(row, "status")?;
    let measurement = (status == Status::Done).then(|| from_json(row, "measurement")).transpose()?;
    Ok(TargetResult {
        stage: (status == Status::Running).then(|| named(row, "stage")).transpose()?,
        attempts: row.try_get::<i64, _>("attempts")? as u32,
        error: row.try_get("error")?,
        ..TargetResult::new(named(row, "target")?, status, measurement)
    })
}

/// A column that holds the name of an enum's value.
fn named<T: DeserializeOwned>(row: &AnyRow, column: &str) -> sqlx::Result<T> {
    let name: String = row.try_get(column)?;
    T::deserialize(name.into_deserializer()).map_err(|error: serde::de::value::Error| sqlx::Error::Decode(error.into()))
}
