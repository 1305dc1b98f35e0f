// Both branches can store to y, but the
// one that loads x must load first.
name LB-CHOICE
thread {
  a := [y].rlx
  if a == 1 { [x].rlx := 1 }
}
thread {
  if choice(0, 1) {
    b := [x].na
    if b == 1 { [y].rlx := 1 }
  } else {
    [y].rlx := 1
  }
}
exists b == 1

expect vrc11 forbidden
expect psir forbidden
