// A state-based poll: replicas exchange whole states, and merge them. Each replica counts its own votes, up to
// a quota, and the merge keeps the larger count for each.

type Replica;
const me: Replica;
const quota: int;
axiom quota > 0;

var votes: [Replica]int;

@invariant
function withinQuota(votes: [Replica]int): bool {
  forall r: Replica :: 0 <= votes[r] && votes[r] <= quota
}

@gteq
function atLeast(votes1: [Replica]int, votes2: [Replica]int): bool {
  forall r: Replica :: votes1[r] >= votes2[r]
}

procedure vote()
  requires votes[me] < quota;
{
  votes[me] := votes[me] + 1;
}

@merge
procedure merge(votes1: [Replica]int) {
  votes := (lambda r: Replica :: if votes1[r] > votes[r] then votes1[r] else votes[r]);
}
