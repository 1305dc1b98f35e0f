// An lwsync is too light here. Armv8
// has no such barrier, and uses a
// full one.
name R+lwsync+sync
thread {
  [x] := 1
  fence.rel
  [y] := 1
}
thread {
  [y] := 2
  fence.sc
  a := [x]
}
exists [y] == 2 && a == 0

expect power allowed
expect armv8 forbidden
