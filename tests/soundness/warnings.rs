//! An `@equals` that proves less than it seems to gets a warning, and a sound one gets none.

use crate::run::check;

/// The warnings about `equals` on a counter, with this invariant and precondition.
fn warnings(equals: &str, invariant: &str, requires: &str) -> Vec<String> {
    let spec = format!(
        "@variables var n: int; @equals int @as {equals}; @invariant {invariant};
         @operations procedure reset() modifies n; requires {requires}; ensures n == 0;"
    );
    let mut codes = check(&spec, &[]).codes();
    codes.dedup();
    codes
}

#[test]
fn a_relation_that_is_no_equivalence_is_reported() {
    let not_reflexive = "@this == @other && @this != 5";
    let not_symmetric = "@this <= @other";
    let not_transitive = "@this - @other <= 1 && @other - @this <= 1";
    for equals in [not_reflexive, not_symmetric, not_transitive] {
        assert_eq!(warnings(equals, "true", "true"), ["equals-equivalence"], "{equals}");
    }
}

#[test]
fn equal_states_that_the_invariant_or_a_precondition_tells_apart_are_reported() {
    assert_eq!(warnings("(@this > 9) == (@other > 9)", "n >= 0", "true"), ["equals-congruence"]);
    assert_eq!(warnings("(@this > 9) == (@other > 9)", "true", "n > 0"), ["equals-congruence"]);
}

#[test]
fn a_coarse_equivalence_that_nothing_sees_through_is_not_reported() {
    assert!(warnings("(@this >= 0) == (@other >= 0)", "n >= 0", "n >= 0").is_empty());
    assert!(warnings("@this == @other", "n >= 0", "n > 3").is_empty());
}

/// Two concurrent writes leave `hidden` different, which counts as converged until `show` copies it.
#[test]
fn an_effect_that_tells_equal_states_apart_is_reported() {
    let spec = "
        @variables var hidden: int; var shown: bool; @equals int @as true; @invariant true;
        @operations procedure write(n: int) { hidden := n; } procedure show() { shown := hidden == 1; }";
    assert_eq!(check(spec, &[]).codes(), ["equals-congruence"]);
}
