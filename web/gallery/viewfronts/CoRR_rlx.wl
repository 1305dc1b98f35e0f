// Can two relaxed readers see two stores
// to one location in opposite orders?
name CoRR_rlx
thread { [x].rlx := 1 }
thread { [x].rlx := 2 }
thread {
  a := [x].rlx
  b := [x].rlx
}
thread {
  c := [x].rlx
  d := [x].rlx
}
exists (a == 1 && b == 2 && c == 2 && d == 1) ||
  (a == 2 && b == 1 && c == 1 && d == 2)

expect viewfront forbidden
