# Users build it against the installed library, as its first lines show. This is for the linter.
executable('measure', 'c/measure.c', dependencies: ecall_dep, build_by_default: false)
