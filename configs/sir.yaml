# An epidemic among four age groups, whose rates differ. The numbers are invented.
game:
  name: sir
  recovery: {by_class: [0.25, 0.25, 0.18, 0.1]}
  mortality: {by_class: {0-4: 0.0001, 5-17: 0.0001, 18-64: 0.001, 65+: 0.01}}
graphon:
  name: contact_matrix
  file: networks/age_contacts.csv
  sizes_file: networks/age_sizes.csv
  scale: 0.1
