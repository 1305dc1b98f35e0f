// Broken: the readers use consume loads,
// but the dependency is lost when the
// cursor goes through memory.
name RCU+con-traverse
init cw = 0, cr1 = 0, cr2 = 0, lhead = null, ltail = uninit, a = uninit, b = uninit, c = uninit, d = uninit

// A node is a pair (value, next).
fn append(node, value) {
  [*node].rlx := (value, null)
  last := [ltail].na
  contents := [*last].rlx
  [*last].rel := (fst(contents), node)
  [ltail].na := node
}

// Start a new epoch and wait until both readers have announced it.
fn synchronise() {
  epoch := [cw].rlx + 2
  [cw].rel := epoch
  await [cr1].acq >= epoch
  await [cr2].acq >= epoch
}

fn replace_second(node, value) {
  first := [lhead].rlx
  first_contents := [*first].rlx
  second := snd(first_contents)
  second_contents := [*second].rlx
  [*node].rel := (value, snd(second_contents))
  [*first].rel := (fst(first_contents), node)
  synchronise()
  free second
}

fn online(counter) { [*counter].rlx := [cw].acq + 1 }
fn offline(counter) { [*counter].rel := [cw].rlx }

// Add up the list. The cursor lives in memory, not in a register.
fn traverse(cursor, total) {
  [*cursor].na := [lhead].con
  here := [*cursor].na
  while here != null {
    cell := [*here].con
    [*total].na := [*total].na + fst(cell)
    [*cursor].na := snd(cell)
    here := [*cursor].na
  }
}

thread {
  [a].rlx := (1, null)
  [ltail].na := &a
  [lhead].rel := &a
  append(&b, 10)
  append(&c, 100)
  replace_second(&d, 1000)
}
thread {
  [sum11].na := 0
  online(&cr1)
  traverse(&cur1, &sum11)
  offline(&cr1)
  [sum12].na := 0
  online(&cr1)
  traverse(&cur1, &sum12)
  offline(&cr1)
  r11 := [sum11].na
  r12 := [sum12].na
}
thread {
  [sum21].na := 0
  online(&cr2)
  traverse(&cur2, &sum21)
  offline(&cr2)
  [sum22].na := 0
  online(&cr2)
  traverse(&cur2, &sum22)
  offline(&cr2)
  r21 := [sum21].na
  r22 := [sum22].na
}
forall r11 <= r12 && r21 <= r22 &&
  (r11 == 0 || r11 == 1 || r11 == 11 || r11 == 111 || r11 == 1101) &&
  (r12 == 0 || r12 == 1 || r12 == 11 || r12 == 111 || r12 == 1101) &&
  (r21 == 0 || r21 == 1 || r21 == 11 || r21 == 111 || r21 == 1101) &&
  (r22 == 0 || r22 == 1 || r22 == 11 || r22 == 111 || r22 == 1101)
