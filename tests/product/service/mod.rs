//! The service, on real processes and real databases.

/// Makes two tests of a function that takes a database.
macro_rules! on_both_databases {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn sqlite() {
                super::$test(&lanewise_tests::Database::sqlite());
            }

            #[test]
            fn postgres() {
                super::$test(&lanewise_tests::Database::postgres());
            }
        }
    )+};
}

mod access;
mod arm_worker;
mod benchmarks;
mod compiles;
mod documents;
mod recovery;
mod sandbox;

use lanewise_tests::WORKER_TOKEN;
use serde_json::{Value, json};

/// A server whose only workers are those that the test adds.
const REMOTE_WORKERS: [&str; 3] = ["--no-worker", "--worker-token", WORKER_TOKEN];

fn benchmark_of(source: &str) -> Value {
    json!({"source": source, "backend": "cranelift"})
}
