/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Someone else's modem as the end of a call: a process that answers each frame on its standard
 * input with one on its standard output, and reports what it hears as lines on descriptor 3. */
#include "modem.h"
#include "table.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <gst/ecall/util/child.h>
#include <gst/ecall/util/number.h>
#include <poll.h>
#include <string.h>

#define EVENT_DESCRIPTOR 3
#define MAX_EVENT_BYTES 4096 /* in one frame */
#define FRAME_BYTES (INBAND_FRAME_SAMPLES * sizeof (gint16))
#define GRACE_MS 200 /* to end by itself once its input is closed */

typedef struct {
  Modem modem;
  CallRole role;
  double timeout_s;
  GPid pid;
  int input, output, events;
  gsize pending;
  char event_text[MAX_EVENT_BYTES + 1];
} PipeModem;

static gboolean G_GNUC_PRINTF (3, 4)
    blame (const PipeModem *self, GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *fault = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "the %s program %s",
      modem_role_name (self->role), fault);
  return FALSE;
}

static gboolean
blame_for_ending (const PipeModem *self, GError **error)
{
  siginfo_t info;

  if (!ecall_child_has_ended (self->pid, GRACE_MS, &info))
    return blame (self, error, "closed its input or output during the call");
  return blame (self, error, "ended during the call, %s %d",
      info.si_code == CLD_EXITED ? "with status" : "by signal", info.si_status);
}

/* A write to a program that has died must be an error, not the end of our host, whose handling of
 * SIGPIPE is not ours to change. */
static gssize
write_without_sigpipe (int descriptor, const guint8 *bytes, gsize size)
{
  sigset_t sigpipe, before;

  sigemptyset (&sigpipe);
  sigaddset (&sigpipe, SIGPIPE);
  pthread_sigmask (SIG_BLOCK, &sigpipe, &before);
  gssize count = write (descriptor, bytes, size);
  int cause = errno;
  if (count < 0 && cause == EPIPE)
    sigtimedwait (&sigpipe, NULL, &(struct timespec){ 0 });
  pthread_sigmask (SIG_SETMASK, &before, NULL);
  errno = cause;
  return count;
}

static gboolean
transfer (PipeModem *self, int descriptor, guint8 *bytes, gint64 deadline_us, GError **error)
{
  gboolean writing = descriptor == self->input;

  for (gsize done = 0; done < FRAME_BYTES;) {
    struct pollfd wanted = { descriptor, writing ? POLLOUT : POLLIN };
    gssize count = writing ? write_without_sigpipe (descriptor, bytes + done, FRAME_BYTES - done)
                           : read (descriptor, bytes + done, FRAME_BYTES - done);

    if (count > 0) {
      done += (gsize) count;
      continue;
    }
    if (count == 0 || (errno != EAGAIN && errno != EINTR))
      return blame_for_ending (self, error);
    gint64 left_us = deadline_us - g_get_monotonic_time ();
    if (left_us <= 0)
      return blame (self, error,
          "%s no frame within %s s (it must flush each frame; --timeout-s allows more)",
          writing ? "took" : "gave", ecall_exact (self->timeout_s).text);
    poll (&wanted, 1, (int) (left_us / 1000) + 1);
  }
  return TRUE;
}

static gboolean
parse_event (const char *line, ModemHeard *heard)
{
  gint64 value;

  heard->anything = TRUE;
  if (g_str_has_prefix (line, "msd "))
    return heard->has_msd = !heard->has_msd && table_parse_msd (line + strlen ("msd "), heard->msd);
  if (g_str_has_prefix (line, "hlack ") &&
      ecall_integer_parse (line + strlen ("hlack "), 0, 15, &value)) {
    heard->hlack = (int) value;
    return TRUE;
  }
  heard->start |= g_str_equal (line, "start");
  heard->burst |= g_str_equal (line, "burst");
  return g_strv_contains ((const char *[]){ "start", "burst", "send", "nack", "ack", NULL }, line);
}

/* A program writes a frame's events before the frame, so they are all there by now. */
static gboolean
read_events (PipeModem *self, ModemHeard *heard, GError **error)
{
  char *line = self->event_text;
  gssize count = read (self->events, line + self->pending, MAX_EVENT_BYTES - self->pending);

  if (count <= 0)
    return TRUE;
  self->pending += (gsize) count;
  if (self->pending == MAX_EVENT_BYTES)
    return blame (self, error, "wrote %d bytes or more of events in one frame", MAX_EVENT_BYTES);

  for (char *end; (end = memchr (line, '\n', self->pending)); line = end + 1) {
    self->pending -= (gsize) (end + 1 - line);
    *end = '\0';
    if (*g_strstrip (line) && !parse_event (line, heard)) {
      g_autofree char *shown = g_strescape (line, NULL);
      return blame (self, error, "wrote \"%.40s\", which is not an event", shown);
    }
  }
  memmove (self->event_text, line, self->pending);
  return TRUE;
}

static gboolean
pipe_process (Modem *modem, gint16 *frame, ModemHeard *heard, GError **error)
{
  PipeModem *self = (PipeModem *) modem;
  gint64 deadline_us = g_get_monotonic_time () + (gint64) (self->timeout_s * G_USEC_PER_SEC);
  guint8 bytes[FRAME_BYTES];

  for (int i = 0; i < INBAND_FRAME_SAMPLES; i++)
    GST_WRITE_UINT16_LE (bytes + 2 * i, frame[i]);
  if (!transfer (self, self->input, bytes, deadline_us, error) ||
      !transfer (self, self->output, bytes, deadline_us, error))
    return FALSE;
  for (int i = 0; i < INBAND_FRAME_SAMPLES; i++)
    frame[i] = (gint16) GST_READ_UINT16_LE (bytes + 2 * i);
  return read_events (self, heard, error);
}

static void
pipe_close (Modem *modem)
{
  PipeModem *self = (PipeModem *) modem;

  close (self->input);
  ecall_child_end (self->pid, GRACE_MS);
  close (self->output);
  close (self->events);
  g_free (self);
}

static void
set_variable (char ***variables, const char *name, const char *value)
{
  *variables = value ? g_environ_setenv (*variables, name, value, TRUE)
                     : g_environ_unsetenv (*variables, name);
}

/* Each end learns only what it would know in a real call. */
static char **
describe_task (CallRole role, const ModemTask *task)
{
  char **variables = g_get_environ ();
  gboolean ivs = role == CALL_ROLE_IVS;

  set_variable (&variables, "ECALL_ROLE", ivs ? "ivs" : "psap");
  set_variable (&variables, "ECALL_MODE", task->push ? "push" : "pull");
  set_variable (&variables, "ECALL_MSD", ivs ? table_format_msd (task->msd).text : NULL);
  set_variable (&variables, "ECALL_HLACK", ivs ? NULL : ecall_exact (task->hlack).text);
  set_variable (&variables, "ECALL_ACKS", ivs ? NULL : ecall_exact (task->acks).text);
  return variables;
}

Modem *
pipe_modem_open (const ModemChoice *choice, CallRole role, const ModemTask *task, GError **error)
{
  g_autofree PipeModem *self = g_new0 (PipeModem, 1);
  g_auto (GStrv) variables = describe_task (role, task);
  int events[2];

  if (!g_unix_open_pipe (events, FD_CLOEXEC, error))
    return NULL;
  gboolean started = g_spawn_async_with_pipes_and_fds (NULL,
      (const char *const *) choice->commands[role], (const char *const *) variables,
      ECALL_CHILD_SPAWN_FLAGS, ecall_child_prepare, NULL, -1, -1, -1, &events[1],
      (int[]){ EVENT_DESCRIPTOR }, 1, &self->pid, &self->input, &self->output, NULL, error);
  close (events[1]);
  if (!started) {
    close (events[0]);
    g_prefix_error (error, "The %s program did not start: ", modem_role_name (role));
    return NULL;
  }

  self->modem = (Modem){ pipe_process, pipe_close };
  self->role = role;
  self->timeout_s = choice->timeout_s;
  self->events = events[0];
  g_unix_set_fd_nonblocking (self->input, TRUE, NULL);
  g_unix_set_fd_nonblocking (self->output, TRUE, NULL);
  g_unix_set_fd_nonblocking (self->events, TRUE, NULL);
  return (Modem *) g_steal_pointer (&self);
}
