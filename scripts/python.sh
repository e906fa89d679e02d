#!/bin/sh
# Names the Python to use. A distribution's build is optimized, and pyenv's is a third slower.
# So the distribution's is taken if it has the version of `python3` and can make an environment.
version="import sys; print(sys.version_info[:2])"
if own=$(/usr/bin/python3 -c "import ensurepip; $version" 2>/dev/null) &&
    [ "$own" = "$(python3 -c "$version")" ]; then
    echo /usr/bin/python3
else
    echo python3
fi
