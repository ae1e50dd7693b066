ecall_sources += files('changes.c', 'html/axis.c', 'html/cover.c', 'html/extras.c',
  'html/ladder.c', 'html/overview.c', 'html/page.c', 'html/plot.c', 'html/section.c',
  'html/style.c', 'html/summary.c', 'labels.c', 'markup.c', 'overview.c', 'render-csv.c',
  'render-junit.c', 'render-text.c', 'report.c', 'report-file.c', 'report-limits.c', 'result.c',
  'result-build.c', 'result-parts.c', 'truth.c')
ecall_private_sources += files('clip.c', 'cover.c', 'describe.c', 'deviation.c', 'fields.c',
  'finding.c', 'guidance.c', 'journal.c', 'json-write.c', 'keep.c', 'limits.c', 'outcome.c',
  'spool.c', 'table.c', 'tally.c', 'uncertainty.c')
ecall_headers += ['report/result.h', 'report/report.h', 'report/truth.h', 'report/overview.h']
