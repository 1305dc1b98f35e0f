// A branch does not hold back a
// load: the processor guesses the
// way, and reads early.
name MP+fence+ctrl
thread {
  [x] := 1
  fence.rel
  [y] := 1
}
thread {
  a := [y]
  if a == 1 { b := [x] }
}
exists a == 1 && b == 0

expect armv8 allowed
expect power allowed
expect ex86 forbidden
