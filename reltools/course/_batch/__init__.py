"""Grade a whole class from a learning platform's download: the work of `reltools grade`.

`download` lists the files, `senders` reads from their names who sent them, `submissions` picks
each sender's notebook, `roster` and `identities` give each sender an id, `grader` runs nbgrader,
`review` says what needs a look, and `reports` gathers the results. `run` joins them.
"""
