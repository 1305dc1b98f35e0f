// The dependent store cannot slip
// under the store that it follows.
name S+fence+data
thread {
  [x] := 2
  fence.rel
  [y] := 1
}
thread {
  a := [y]
  [x] := a
}
exists a == 1 && [x] == 2

expect armv8 forbidden
expect power forbidden
