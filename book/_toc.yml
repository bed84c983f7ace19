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
  - caption: Column generation in general
    numbered: 1
    chapters:
      - file: notebooks/10-cutting-stock
      - file: notebooks/11-three-kinds
      - file: notebooks/12-stabilisation
      - file: notebooks/13-branch-and-price
      - file: notebooks/14-your-own-model
  - caption: Revenue management
    numbered: 1
    chapters:
      - file: notebooks/15-one-leg
      - file: notebooks/16-overbooking-and-pricing
      - file: notebooks/17-streams-and-nesting
      - file: notebooks/18-networks
      - file: notebooks/19-flexible-products
      - file: notebooks/20-tours-meet-revenue-management
  - caption: Manual
    chapters:
      - file: book/files
      - file: book/solving
      - file: book/explorer
      - file: book/engine
      - file: book/classics
      - file: book/revenue
      - file: book/benchmarks
      - file: book/api
      - file: book/sources
