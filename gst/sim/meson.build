subdir('codec')
subdir('channel')
subdir('car')
