format: jb-book
root: notebooks/start-here
parts:
  - caption: Refresher
    chapters:
      - file: notebooks/00-lp-duality
  - caption: Column generation on package tours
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
    chapters:
      - file: notebooks/10-cutting-stock
      - file: notebooks/11-three-kinds
      - file: notebooks/12-stabilisation
      - file: notebooks/13-branch-and-price
      - file: notebooks/14-your-own-model
  - caption: Revenue management
    chapters:
      - file: notebooks/15-one-leg
      - file: notebooks/16-overbooking-and-pricing
      - file: notebooks/17-streams-and-nesting
      - file: notebooks/18-networks
      - file: notebooks/19-flexible-products
      - file: notebooks/20-tours-meet-revenue-management
      - file: notebooks/21-customer-choice
      - file: notebooks/22-pricing-offer-sets
      - file: notebooks/23-preference-lists
  - caption: Cases
    chapters:
      - file: notebooks/24-hotel-prices
      - file: notebooks/25-hotels-under-uncertainty
      - file: notebooks/26-selling-tv-breaks
      - file: notebooks/27-two-decompositions
  - caption: Manual
    chapters:
      - file: book/install
      - file: book/teaching
      - file: book/models
      - file: book/files
      - file: book/command-line
      - file: book/tours
      - file: book/revenue
      - file: book/choice
      - file: book/hotel
      - file: book/broadcast
      - file: book/cutting
      - file: book/assignment
      - file: book/crew
      - file: book/explorer
      - file: book/pictures
      - file: book/engine
      - file: book/adding-a-model
      - file: book/api
      - file: book/limits
      - file: book/glossary
      - file: book/published
      - file: book/benchmarks
      - file: book/sources
