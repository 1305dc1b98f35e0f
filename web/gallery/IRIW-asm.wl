// Reading x86 as release/acquire allows
// what no x86 does.
name IRIW-asm
thread {
  asm { [x] := 1 }
}
thread {
  asm { a := [x]; b := [y] }
}
thread {
  asm { c := [y]; d := [x] }
}
thread {
  asm { [y] := 1 }
}
exists a == 1 && b == 0 &&
  c == 1 && d == 0

expect tso-as-ra.cat allowed
expect rc11-ex86 forbidden
expect ex86 forbidden
