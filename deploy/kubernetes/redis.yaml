apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: gainsmith-redis
spec:
  serviceName: gainsmith-redis
  replicas: 1
  selector:
    matchLabels: { app: gainsmith-redis }
  template:
    metadata:
      labels: { app: gainsmith-redis }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, fsGroup: 999, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: redis
          image: redis:7
          # At its limit Redis must refuse writes, which the nodes report, and not drop jobs or be killed.
          args: [--appendonly, "yes", --appendfsync, always, --maxmemory, 2gb, --maxmemory-policy, noeviction,
                 --requirepass, $(REDISCLI_AUTH)]
          env:
            - name: REDISCLI_AUTH
              valueFrom: { secretKeyRef: { name: gainsmith, key: redis-password } }
          ports:
            - { name: redis, containerPort: 6379 }
          livenessProbe:
            tcpSocket: { port: redis }
          readinessProbe:
            exec: { command: [sh, -c, "redis-cli ping | grep -q PONG"] }
            periodSeconds: 2
          # Twice maxmemory, which a rewrite of the append-only file can take.
          resources:
            requests: { cpu: 250m, memory: 4Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: data, mountPath: /data }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 10Gi } }
---
apiVersion: v1
kind: Service
metadata:
  name: gainsmith-redis
spec:
  selector: { app: gainsmith-redis }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gainsmith-redis
spec:
  podSelector:
    matchLabels: { app: gainsmith-redis }
  policyTypes: [Ingress]
  ingress:
    - from: [{ podSelector: { matchLabels: { app: gainsmith } } }]
      ports: [{ port: redis }]
