// A flag that records enabling and disabling apart. It is on if it was ever enabled.
@type datatype
@name EnableWinsFlag
@content

type EnWinsFlagSelector;
const unique EnWinsFlagEnable, EnWinsFlagDisable: EnWinsFlagSelector;
axiom forall half: EnWinsFlagSelector :: half == EnWinsFlagEnable || half == EnWinsFlagDisable;

type EnWinsFlagElement = bool;
type EnableWinsFlag = [EnWinsFlagSelector]EnWinsFlagElement;

function enable(flag: EnableWinsFlag, oldFlag: EnableWinsFlag): bool {
  flag == oldFlag[EnWinsFlagEnable := true]
}

function disable(flag: EnableWinsFlag, oldFlag: EnableWinsFlag): bool {
  flag == oldFlag[EnWinsFlagDisable := true]
}

function status(flag: EnableWinsFlag): bool { flag[EnWinsFlagEnable] }

// The flag was never enabled or disabled.
function initialiseFlag(flag: EnableWinsFlag): bool { forall half: EnWinsFlagSelector :: flag[half] == false }

function flagequals(one: EnableWinsFlag, two: EnableWinsFlag): bool { one == two }

@equals @this == @other;
