//! The check kind `idempotence`: which effects are safe to deliver twice.
//!
//! The second delivery follows the first at once. Its precondition is not assumed, since no replica checks one
//! on delivery.

#![forbid(unsafe_code)]

use cec_plugin_api::{Check, CheckKind, Fact, Operation, Plugin, Result, Scenario, Spec, export_plugin};

struct Idempotence;

impl CheckKind for Idempotence {
    fn name(&self) -> &str {
        "idempotence"
    }

    fn description(&self) -> &str {
        "which effects are safe to deliver twice"
    }

    fn informational(&self) -> bool {
        true
    }

    fn checks(&self, spec: &Spec) -> Result<Vec<Check>> {
        Ok(spec.operations.iter().map(check).collect())
    }
}

fn check(operation: &Operation) -> Check {
    let mut scenario = Scenario::default();
    let start = scenario.state("local");
    let call = scenario.call(operation);
    let once = scenario.after("once", call, start);
    let twice = scenario.after("twice", call, once);
    scenario.assume(Fact::Invariant(start));
    scenario.assume(Fact::Requires { call, state: start });
    scenario.prove(Fact::Equals(once, twice));
    Check::new(&[operation], format!("{} is not safe to deliver twice", operation.name), scenario)
}

export_plugin!(Plugin::new("idempotence", env!("CARGO_PKG_VERSION")).check_kind(Idempotence));
