//! The report on a region of which nothing has been said yet.

use crate::report::{self, RegionKind};

pub fn scalar_region(kind: RegionKind, function: &str, location: report::Location, marked: bool) -> report::Region {
    report::Region {
        kind,
        function: function.to_owned(),
        location,
        file: None,
        marked,
        vectorized: false,
        width: 1,
        brush: Vec::new(),
        reason: None,
        obstacles: Vec::new(),
        help: None,
        dependence: None,
        fix: None,
        fused: Vec::new(),
        variables: Vec::new(),
        branches: Vec::new(),
        accesses: Vec::new(),
        causes: Vec::new(),
        decisions: Vec::new(),
        plan: None,
        statistics: report::Statistics::default(),
        graph: None,
    }
}
