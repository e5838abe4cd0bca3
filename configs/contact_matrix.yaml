# An epidemic among four age groups, one class for each. The numbers are invented.
game: {name: sis, recovery: 0.4}
graphon:
  name: contact_matrix
  file: networks/age_contacts.csv      # the contacts of one person in the row's group with the column's
  sizes_file: networks/age_sizes.csv
  scale: 0.05
