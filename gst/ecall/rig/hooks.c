/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "hooks.h"

#include <glib/gstdio.h>
#include <gst/ecall/prelude.h>
#include <gst/ecall/util/child.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>
#include <sys/wait.h>
#include <unistd.h>

ECALL_DEBUG_CATEGORY ("ecallhooks", "The rig's hooks")

#define TIMEOUT_KEY "timeout-s"
#define USUAL_TIMEOUT_S 60.0
#define LONGEST_TIMEOUT_S 3600.0
#define POLL_MS 20
#define GRACE_MS 2000
#define MOST_OUTPUT_BYTES (16 << 20)
#define SHOWN_BYTES 1000

static const char *const names[ECALL_N_HOOKS + 1] = { "before-test", "after-test", "set-seat",
  "set-volume", "set-echo-path", "redial" };

void
ecall_hooks_clear (EcallHooks *hooks)
{
  for (int hook = 0; hook < ECALL_N_HOOKS; hook++)
    g_clear_pointer (&hooks->commands[hook], g_strfreev);
  g_clear_pointer (&hooks->folder, g_free);
}

static gboolean
read_entry (const EcallKeyFile *rig, const EcallKeyEntry *entry, EcallHooks *hooks, GError **error)
{
  if (g_str_equal (entry->key, TIMEOUT_KEY))
    return (ecall_number_parse (entry->value, &hooks->timeout_s) && hooks->timeout_s > 0 &&
               hooks->timeout_s <= LONGEST_TIMEOUT_S) ||
        ecall_key_entry_fail (
            error, rig, entry, "expected seconds above 0, and up to %.0f", LONGEST_TIMEOUT_S);
  for (int hook = 0; hook < ECALL_N_HOOKS; hook++) {
    if (g_str_equal (entry->key, names[hook]))
      return g_shell_parse_argv (entry->value, NULL, &hooks->commands[hook], NULL) ||
          ecall_key_entry_fail (
              error, rig, entry, "expected a program and its arguments, with every quote closed");
  }
  g_autofree char *known = g_strjoinv (", ", (char **) names);
  return ecall_key_entry_fail (
      error, rig, entry, "[hooks] has no such key. Its keys are %s, " TIMEOUT_KEY, known);
}

static gboolean
read_section (const EcallKeyFile *rig, EcallHooks *hooks, GError **error)
{
  const EcallKeySection *section = ecall_key_file_section (rig, ECALL_HOOKS_SECTION);

  hooks->timeout_s = USUAL_TIMEOUT_S;
  for (guint i = 0; section && i < section->entries->len; i++) {
    if (!read_entry (rig, section->entries->pdata[i], hooks, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
ecall_hooks_check (const EcallKeyFile *rig, GError **error)
{
  g_auto (EcallHooks) hooks = { 0 };

  return read_section (rig, &hooks, error);
}

static char *
find_program (const char *name, const char *folder)
{
  g_autofree char *beside = g_canonicalize_filename (name, folder);
  char *found = g_find_program_in_path (beside);

  return found || strchr (name, '/') ? found : g_find_program_in_path (name);
}

gboolean
ecall_hooks_load (const EcallKeyFile *rig, EcallHooks *hooks, GError **error)
{
  const EcallKeySection *section = ecall_key_file_section (rig, ECALL_HOOKS_SECTION);
  g_autofree char *path = g_canonicalize_filename (rig->name, NULL);

  hooks->folder = g_path_get_dirname (path);
  if (!read_section (rig, hooks, error))
    return FALSE;
  for (int hook = 0; hook < ECALL_N_HOOKS; hook++) {
    GStrv words = hooks->commands[hook];
    if (!words)
      continue;
    char *program = find_program (words[0], hooks->folder);
    if (!program)
      return ecall_key_entry_fail (error, rig, ecall_key_section_entry (section, names[hook]),
          "\"%s\" is missing or not executable. Give its path from the rig's folder; no shell "
          "reads this line",
          words[0]);
    g_free (words[0]);
    words[0] = program;
  }
  return TRUE;
}

static GStrv
make_environment (EcallHook hook, GStrv variables)
{
  GStrv environment = g_environ_setenv (g_get_environ (), "ECALL_HOOK", names[hook], TRUE);

  for (char **variable = variables; *variable; variable++) {
    g_auto (GStrv) parts = g_strsplit (*variable, "=", 2);
    environment = g_environ_setenv (environment, parts[0], parts[1], TRUE);
  }
  return environment;
}

static off_t
size_of (int fd)
{
  GStatBuf status;

  return fstat (fd, &status) == 0 ? status.st_size : 0;
}

static char *
read_last_words (int output)
{
  char text[SHOWN_BYTES];
  const gssize count = pread (output, text, sizeof text, MAX (size_of (output) - SHOWN_BYTES, 0));

  return g_strstrip (g_utf8_make_valid (text, MAX (count, 0)));
}

/* How the program failed, or NULL if it did not. What a good one leaves running, such as a
 * softphone, stays. */
static char *
wait_for (GPid pid, int output, double timeout_s, GCancellable *cancellable)
{
  const gint64 deadline_us = g_get_monotonic_time () + (gint64) (timeout_s * G_USEC_PER_SEC);
  siginfo_t info;

  while (!ecall_child_has_ended (pid, POLL_MS, &info)) {
    const gboolean floods = size_of (output) > MOST_OUTPUT_BYTES;
    if (floods || g_get_monotonic_time () > deadline_us ||
        g_cancellable_is_cancelled (cancellable)) {
      kill (-pid, SIGTERM);
      ecall_child_end (pid, GRACE_MS);
      return floods ? g_strdup ("printed without end, and was stopped")
                    : g_strdup_printf ("did not end within %s s (" TIMEOUT_KEY
                                       " in [hooks]), and was stopped",
                          ecall_exact (timeout_s).text);
    }
  }
  waitpid (pid, NULL, 0);
  if (info.si_code != CLD_EXITED)
    return g_strdup_printf ("was ended by signal %d", info.si_status);
  return info.si_status ? g_strdup_printf ("failed with exit status %d", info.si_status) : NULL;
}

/* @output is a file, not a pipe, so that nothing waits for a program that the hook has started. */
static gboolean
run_program (const EcallHooks *hooks, EcallHook hook, GStrv variables, int output,
    GCancellable *cancellable, GError **error)
{
  g_auto (GStrv) environment = make_environment (hook, variables);
  GPid pid;

  if (!g_spawn_async_with_fds (hooks->folder, hooks->commands[hook], environment,
          ECALL_CHILD_SPAWN_FLAGS, ecall_child_prepare, NULL, &pid, -1, output, output, error)) {
    g_prefix_error (error, "The hook %s cannot start: ", names[hook]);
    return FALSE;
  }
  g_autofree char *failure = wait_for (pid, output, hooks->timeout_s, cancellable);
  g_autofree char *said = read_last_words (output);
  GST_INFO ("%s %s: %s", names[hook], failure ? failure : "succeeded", said);
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return FALSE;
  if (failure)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "The hook %s %s. Mend that, and go on with --resume. %s%s", names[hook], failure,
        *said ? "It said: " : "It printed nothing.", said);
  return !failure;
}

gboolean
ecall_hooks_run (const EcallHooks *hooks, EcallHook hook, GStrv variables,
    GCancellable *cancellable, GError **error)
{
  g_autofree char *path = NULL;

  if (!hooks->commands[hook])
    return TRUE;
  const int output = g_file_open_tmp ("gst-ecall-hook-XXXXXX", &path, error);
  if (output < 0)
    return FALSE;
  g_unlink (path);
  const gboolean succeeded = run_program (hooks, hook, variables, output, cancellable, error);
  close (output);
  return succeeded;
}
