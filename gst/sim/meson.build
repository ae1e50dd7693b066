subdir('codec')
subdir('channel')
