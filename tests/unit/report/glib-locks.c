/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells ThreadSanitizer of GLib's locks. They are built on futexes in a library that it does not
 * instrument, so without these wrappers it would call every locked access a race. The program's
 * definitions take the place of GLib's for our libraries and for GStreamer. */
#include <dlfcn.h>
#include <gio/gio.h>

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>

#pragma GCC visibility push(default)

#define REAL(function) \
  ({ \
    static void *cached; \
    void *found = __atomic_load_n (&cached, __ATOMIC_RELAXED); \
    if (!found) \
      __atomic_store_n (&cached, found = dlsym (RTLD_NEXT, #function), __ATOMIC_RELAXED); \
    (__typeof__ (function) *) found; \
  })

void (g_mutex_lock) (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

gboolean (g_mutex_trylock) (GMutex *mutex)
{
  gboolean locked = REAL (g_mutex_trylock) (mutex);

  if (locked)
    __tsan_acquire (mutex);
  return locked;
}

void (g_mutex_unlock) (GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_mutex_unlock) (mutex);
}

void (g_cond_wait) (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean (g_cond_wait_until) (GCond *cond, GMutex *mutex, gint64 end_time)
{
  __tsan_release (mutex);
  gboolean woken = REAL (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return woken;
}

gboolean (g_once_init_enter) (volatile void *location)
{
  gboolean first = REAL (g_once_init_enter) (location);

  __tsan_acquire ((void *) location);
  return first;
}

void (g_once_init_leave) (volatile void *location, gsize result)
{
  __tsan_release ((void *) location);
  REAL (g_once_init_leave) (location, result);
}

static void
run_handed_over (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  __tsan_acquire (task);
  ((GTaskThreadFunc) g_object_get_data (G_OBJECT (task), "work")) (task, source, data, cancellable);
}

/* A pool's thread that is used again gets its task by locks inside GLib. */
void (g_task_run_in_thread) (GTask *task, GTaskThreadFunc work)
{
  g_object_set_data (G_OBJECT (task), "work", work);
  __tsan_release (task);
  REAL (g_task_run_in_thread) (task, run_handed_over);
}

/* The code that orcc writes looks at a volatile flag before it takes its lock. */
const char *__tsan_default_suppressions (void);

const char *
__tsan_default_suppressions (void)
{
  return "race:kernels-orc.c\n";
}

#pragma GCC visibility pop
#endif
