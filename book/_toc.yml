format: jb-book
root: book/intro
parts:
  - caption: Package tours
    numbered: 1
    chapters:
      - file: notebooks/01-the-problem
      - file: notebooks/02-column-generation
      - file: notebooks/03-imp-against-bmp
      - file: notebooks/04-reading-the-duals
      - file: notebooks/05-business-rules
      - file: notebooks/06-uncertain-demand
      - file: notebooks/07-thesis-experiments
      - file: notebooks/08-from-heuristic-to-proof
      - file: notebooks/09-your-own-region
  - caption: Manual
    chapters:
      - file: book/files
      - file: book/solving
      - file: book/explorer
      - file: book/engine
      - file: book/benchmarks
      - file: book/api
