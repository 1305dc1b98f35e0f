// With store buffers you can. Leave both
// stores in their buffers.
name Step-x86
thread {
  [x] := 1
  a := [y]
}
thread {
  [y] := 1
  b := [x]
}
exists a == 0 && b == 0

expect ex86 allowed
