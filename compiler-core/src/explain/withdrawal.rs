//! Why a pragma does not count.

use crate::ir::Withdrawal;

pub fn describe(withdrawal: Withdrawal) -> String {
    let cause = match withdrawal {
        Withdrawal::Atomic => "the `omp atomic` that it reaches",
        Withdrawal::Critical => "the `omp critical` that it reaches",
        Withdrawal::Ordered => "the `omp ordered` that it reaches",
        Withdrawal::Scan => "its scan",
        Withdrawal::ArrayReduction => "its reduction over an array or a large struct",
        Withdrawal::Condition => "its `if` clause",
        Withdrawal::Copy => "a variable of which the lanes can have no copies",
    };
    format!("its pragma does not count, because of {cause}: see the warning")
}
