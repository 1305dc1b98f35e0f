// A store waits for its data, even
// where the value cannot change.
name LB+datas
thread {
  a := [x]
  [y] := 1 + a * 0
}
thread {
  b := [y]
  [x] := 1 + b * 0
}
exists a == 1 && b == 1

expect armv8 forbidden
expect power forbidden
expect imm forbidden
expect ps2.1 allowed
