# A server that looks into its cache before it replies. Clients see only `request` and `reply`.
state idle { must request -> lookup }
state lookup {
  must hit -> found
  must miss -> remote
}
state remote { must fetch -> found }
state found { must reply -> idle }
