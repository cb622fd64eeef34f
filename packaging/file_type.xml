<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-adasrc">
    <glob pattern="*.pada"/>
  </mime-type>
</mime-info>
