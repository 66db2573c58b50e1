name: contaminated_normal
