ecall_sources += files(
  'changes.c',
  'html/axis.c',
  'html/ladder.c',
  'html/page.c',
  'html/plot.c',
  'html/section.c',
  'html/style.c',
  'markup.c',
  'render-csv.c',
  'render-junit.c',
  'render-text.c',
  'report-file.c',
  'report.c',
  'result-build.c',
  'result-parts.c',
  'result.c',
  'truth.c',
)
ecall_private_sources += files(
  'describe.c',
  'deviation.c',
  'fields.c',
  'finding.c',
  'journal.c',
  'json-write.c',
  'outcome.c',
  'spool.c',
  'table.c',
  'tally.c',
)
ecall_headers += ['report/result.h', 'report/report.h', 'report/truth.h']
ecall_private_sources += files('keep.c')
ecall_headers += ['report/overview.h']
ecall_sources += files('html/overview.c', 'overview.c')
