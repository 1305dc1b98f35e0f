// Can a load that does not depend on the
// consumed pointer still be stale?
name MP_con+na_2
init p = null
thread {
  [x].rlx := 1
  [d].na := 1
  [p].rel := &d
}
thread {
  q := [p].con
  if q != null {
    a := [*q].na
    b := [x].rlx
  }
}
exists q != null && a == 1 && b == 0

expect viewfront allowed
expect viewfront:no-consume undefined
