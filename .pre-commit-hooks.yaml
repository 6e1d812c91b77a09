- id: corrigenda
  name: corrigenda
  description: Check the displayed mathematics of changed documents.
  entry: corrigenda check
  language: python
  files: \.(tex|md|ipynb)$
  require_serial: true
