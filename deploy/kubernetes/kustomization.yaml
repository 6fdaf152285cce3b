# docs/cluster.md says how to make the two Secrets. Name your image here, then: kubectl apply --kustomize FOLDER
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [coordinator.yaml, workers.yaml]
images:
  - name: cellfarm
    newName: registry.example.org/cellfarm
    newTag: 0.1.0
