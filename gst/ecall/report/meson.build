ecall_sources += files('changes.c', 'html/axis.c', 'html/ladder.c', 'html/overview.c',
  'html/page.c', 'html/plot.c', 'html/section.c', 'html/style.c', 'markup.c', 'overview.c',
  'render-csv.c', 'render-junit.c', 'render-text.c', 'report.c', 'report-file.c', 'result.c',
  'result-build.c', 'result-parts.c', 'truth.c')
ecall_private_sources += files('clip.c', 'describe.c', 'deviation.c', 'fields.c', 'finding.c',
  'journal.c', 'json-write.c', 'keep.c', 'outcome.c', 'spool.c', 'table.c', 'tally.c')
ecall_headers += ['report/result.h', 'report/report.h', 'report/truth.h', 'report/overview.h']
