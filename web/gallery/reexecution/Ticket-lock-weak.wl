// The ticket lock with a relaxed wait: being
// served does not order the accesses.
name Ticket-lock-weak
fn count() {
  ticket := fadd.rlx([next], 1)
  await [serving].rlx == ticket
  [n].na := [n].na + 1
  [serving].rel := ticket + 1
}
thread { count() }
thread { count() }
thread { count() }
after { assert [n].na == 3 }
forall [n] == 3

expect xc20:xmc undefined
expect rc20 undefined
